package compat

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/packages"

	"github.com/knot/knot/internal/gen/cli"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/test/support/fixture"
)

var update = flag.Bool("update", false, "add what is new to testdata/api.txt and testdata/frozen.sum")

func TestAPI(t *testing.T) {
	now := slices.Concat(exported(t, "../.."), exported(t, "../../advice/oteladvice"), exported(t, "../../advice/pgxtx"), commandLine(t))
	slices.Sort(now)
	keep(t, "testdata/api.txt", now)
}

// keep requires that now has the lines of file, and no others. With -update it
// adds the others to the file; nothing takes a line out.
func keep(t *testing.T, file string, now []string) {
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })

	require.Empty(t, without(promised, now), "these are kept for good, but are gone or have changed")
	if *update {
		require.NoError(t, os.WriteFile(file, []byte(strings.Join(now, "\n")+"\n"), 0o666))
		return
	}
	assert.Empty(t, without(now, promised), "these are new; to keep them for good, run go test ./test/compat -update")
}

func without(lines, others []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), func(l string) bool { return slices.Contains(others, l) }), "\n")
}

// depgen runs the command in this process and returns its output.
func depgen(t *testing.T, args ...string) string {
	t.Setenv("DEPGEN_CACHE", "off")
	var stdout, stderr strings.Builder
	require.Zero(t, cli.Main(t.Context(), args, &stdout, &stderr), "%s", &stderr)
	return stdout.String()
}

// commandLine lists the verbs and their flags, as the help gives them.
func commandLine(t *testing.T) (lines []string) {
	_, verbs, _ := strings.Cut(depgen(t, "help"), "Verbs:\n\n")
	verbs, _, _ = strings.Cut(verbs, "\n\n")
	for line := range strings.Lines(verbs) {
		verb := strings.Fields(line)[0]
		lines = append(lines, "depgen "+verb)
		for _, m := range regexp.MustCompile(`(?m)^  (-\w+)`).FindAllStringSubmatch(depgen(t, "help", verb), -1) {
			lines = append(lines, "depgen "+verb+" "+m[1])
		}
	}
	return lines
}

// exported lists the API of every package of the module in dir that users can
// import, one feature to a line.
func exported(t *testing.T, dir string) []string {
	pkgs, err := packages.Load(&packages.Config{Context: t.Context(), Dir: dir, Mode: packages.NeedName}, "./...")
	require.NoError(t, err)
	var public []string
	for _, p := range pkgs {
		// A folder that the go command cannot read as a package comes back as the pattern.
		if p.PkgPath == "./..." || fixture.Ignored(strings.TrimPrefix(p.PkgPath, graph.Module+"/")) {
			continue
		}
		isPublic := p.Name != "main" && !regexp.MustCompile(`/(internal|test|docs)(/|$)`).MatchString(p.PkgPath)
		servesPgxtx := p.PkgPath == graph.Module+"/internal/run/transaction" // which users may not upgrade with it
		if isPublic || servesPgxtx {
			public = append(public, p.PkgPath)
		}
	}
	pkgs, err = packages.Load(&packages.Config{Context: t.Context(), Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, public...)
	require.NoError(t, err)
	var lines []string
	for _, p := range pkgs {
		require.Empty(t, p.Errors)
		l := listing{pkg: p.Types}
		for _, name := range p.Types.Scope().Names() {
			if obj := p.Types.Scope().Lookup(name); obj.Exported() {
				l.object(obj)
			}
		}
		lines = append(lines, l.lines...)
	}
	return lines
}

type listing struct {
	pkg   *types.Package
	lines []string
}

func (l *listing) add(format string, args ...any) {
	l.lines = append(l.lines, strings.TrimPrefix(l.pkg.Path(), graph.Module+"/")+": "+fmt.Sprintf(format, args...))
}

func (l *listing) object(obj types.Object) {
	switch obj := obj.(type) {
	case *types.Const:
		l.add("const %s %s = %s", obj.Name(), l.text(obj.Type()), obj.Val())
	case *types.Var:
		l.add("var %s %s", obj.Name(), l.text(obj.Type()))
	case *types.Func:
		l.add("func %s%s%s", obj.Name(), l.typeParams(obj.Signature().TypeParams()), l.signature(obj.Type()))
	case *types.TypeName:
		l.definition(obj.Name(), obj.Type())
	}
}

// definition lists what code can do with t. It looks through an alias, since
// the internal type behind one is as public as the alias.
func (l *listing) definition(name string, t types.Type) {
	head := name + l.typeParams(t.(interface{ TypeParams() *types.TypeParamList }).TypeParams())
	s, isStruct := t.Underlying().(*types.Struct)
	if !isStruct {
		l.add("type %s %s", head, l.text(t.Underlying()))
	} else {
		l.add("type %s struct", head)
		for f := range s.Fields() {
			if f.Exported() {
				l.add("field %s.%s %s", name, f.Name(), l.text(f.Type()))
			}
		}
	}
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if fn := m.Obj(); fn.Exported() {
			receiver := name
			if types.NewMethodSet(t).Lookup(fn.Pkg(), fn.Name()) == nil {
				receiver = "*" + name
			}
			l.add("method (%s) %s%s", receiver, fn.Name(), l.signature(m.Type()))
		}
	}
}

func (l *listing) typeParams(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var params []string
	for p := range list.TypeParams() {
		params = append(params, p.Obj().Name()+" "+l.text(p.Constraint()))
	}
	return "[" + strings.Join(params, ", ") + "]"
}

func (l *listing) signature(t types.Type) string { return strings.TrimPrefix(l.text(t), "func") }

func (l *listing) text(t types.Type) string {
	return types.TypeString(unnamed(t), func(p *types.Package) string {
		if p == l.pkg {
			return ""
		}
		return p.Name()
	})
}

// unnamed drops the names of parameters, which are free to change.
func unnamed(t types.Type) types.Type {
	sig, ok := t.(*types.Signature)
	if !ok {
		return t
	}
	tuple := func(named *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range named.Variables() {
			vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), "", unnamed(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, tuple(sig.Params()), tuple(sig.Results()), sig.Variadic())
}
