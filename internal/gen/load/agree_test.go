package load

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/test/support/fixture"
)

// TestFixtures loads each archive in testdata both ways, requires the same
// report, and looks in it for what the archive's comment expects. Its lines:
//
//	env NAME=value    load ./patterns...    tags a,b    dir sub
//	want text         never text            link name target
func TestFixtures(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txtar"), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(name)
			require.NoError(t, err)
			root := fixture.Extract(t, archive)
			cfg := testConfig(root)
			var patterns, want, never []string
			for line := range strings.Lines(string(archive.Comment)) {
				switch verb, arg, _ := strings.Cut(strings.TrimSpace(line), " "); verb {
				case "env":
					cfg.Env = append(cfg.Env, arg)
				case "load":
					patterns = strings.Fields(arg)
				case "tags":
					cfg.Tags = strings.Split(arg, ",")
				case "dir":
					cfg.Dir = filepath.Join(root, arg)
				case "link":
					from, to, _ := strings.Cut(arg, " ")
					require.NoError(t, os.Symlink(filepath.Join(root, to), filepath.Join(root, from)))
				case "want":
					want = append(want, arg)
				case "never":
					never = append(never, arg)
				}
			}
			short := strings.NewReplacer(root+string(filepath.Separator), "", root, ".")
			got := filepath.ToSlash(short.Replace(report(t, cfg, patterns)))
			cfg.Full = true
			require.Equal(t, filepath.ToSlash(short.Replace(report(t, cfg, patterns))), got)
			require.NotEmpty(t, want)
			for _, text := range want {
				assert.True(t, strings.Contains(got, text), "missing: %s", text)
			}
			for _, text := range never {
				assert.False(t, strings.Contains(got, text), "unwanted: %s", text)
			}
			if t.Failed() {
				t.Log(got)
			}
		})
	}
}

func testConfig(dir string) Config {
	return Config{
		Dir:    dir,
		Env:    append(os.Environ(), "GOFLAGS=", "GOPROXY=off", "GOTOOLCHAIN=local"),
		Wanted: func(src []byte) bool { return bytes.Contains(src, []byte("//dep:")) },
		Ignore: func(name string, _ []byte) bool { return name == "dep_gen.go" },
		Prepare: func(fset *token.FileSet, f *ast.File) {
			if slices.Contains(directives(f), "stub") {
				stubs, _ := parser.ParseFile(fset, "stub.go", "package p; type Stub struct{}; func (*Stub) M() {}", 0)
				f.Decls = append(f.Decls, stubs.Decls...)
			}
		},
	}
}

func directives(f *ast.File) []string {
	var all []string
	for _, group := range f.Comments {
		for _, c := range group.List {
			if text, ok := strings.CutPrefix(c.Text, "//dep:"); ok {
				all = append(all, text)
			}
		}
	}
	return all
}

// A reporter spells out all that can be learnt from a Program's wanted files.
// They ask for more with //dep:check EXPR, //dep:import NAME, //dep:declares
// NAME and //dep:body FUNC.
type reporter struct {
	strings.Builder
	prog *Program
	seen map[any]bool
}

func report(t *testing.T, cfg Config, patterns []string) string {
	prog, err := Packages(t.Context(), cfg, patterns)
	if err != nil {
		return "error: " + err.Error()
	}
	r := &reporter{prog: prog, seen: map[any]bool{}}
	fmt.Fprintln(r, "dirs", prog.Dirs)
	for _, pkg := range prog.Roots {
		fmt.Fprintln(r, "root", pkg.Path, pkg.Name, pkg.Variant, pkg.Module)
		r.packageProblems(pkg)
		for _, f := range pkg.Files() {
			fmt.Fprintln(r, "file", f.Path, f.Constraint, f.Test, f.Wanted)
			if f.Wanted {
				r.file(f)
			}
		}
	}
	return r.String()
}

func (r *reporter) packageProblems(pkg *Package) {
	if !r.seen[pkg] {
		r.seen[pkg] = true
		for _, p := range pkg.Problems() {
			fmt.Fprintln(r, "unreadable:", p)
		}
	}
}

func (r *reporter) file(f *File) {
	funcs := map[string]*ast.FuncDecl{}
	for _, d := range f.Syntax.Decls {
		if fn, ok := d.(*ast.FuncDecl); ok {
			if funcs[fn.Name.Name] = fn; fn.Recv != nil {
				continue
			}
		}
		for _, id := range idents(d) {
			r.object(f.Pkg.Lookup(id.Name))
		}
	}
	for _, text := range directives(f.Syntax) {
		switch verb, arg, _ := strings.Cut(text, " "); verb {
		case "check":
			e, _ := parser.ParseExprFrom(r.prog.Fset, "directive", arg, 0)
			tv, problems := f.Check(e)
			fmt.Fprintln(r, text, "=>", tv.Type, tv.Value, problems)
			r.reach(tv.Type)
		case "import":
			if pkg, err := f.Import(arg); err != nil {
				fmt.Fprintln(r, text, "=>", err)
			} else {
				fmt.Fprintln(r, text, "=>", pkg.Path, pkg.Name, pkg.Dir, pkg.Module)
			}
		case "declares":
			fmt.Fprintln(r, text, "=>", f.Pkg.Declares(arg))
		case "body":
			fmt.Fprintf(r, "%s => [%v]\n", text, f.CheckBody(funcs[arg]))
			r.uses(funcs[arg].Body)
		}
	}
}

func (r *reporter) uses(node ast.Node) {
	for n := range ast.Preorder(node) {
		if id, ok := n.(*ast.Ident); ok && r.prog.Info.Uses[id] != nil {
			fmt.Fprintln(r, "\tuses", r.prog.Info.Uses[id])
		}
	}
}

// object describes obj and, outside the standard library, all it leads to.
func (r *reporter) object(obj types.Object) {
	if obj == nil || obj.Pkg() == nil || r.seen[obj] {
		return
	}
	r.seen[obj] = true
	pkg := r.prog.Package(obj.Pkg())
	if pkg == nil || pkg.isStandard() {
		return
	}
	r.packageProblems(pkg)
	fmt.Fprintln(r, describe(r.prog, obj))
	if _, node := r.prog.Decl(obj); node != nil {
		if spec, ok := node.(*ast.ValueSpec); ok {
			r.uses(spec)
		}
	}
	r.reach(obj.Type())
}

func (r *reporter) reach(t types.Type) {
	switch t := t.(type) {
	case *types.Alias:
		r.object(t.Obj())
		r.reach(t.Rhs())
	case *types.Named:
		if !r.seen[t.Origin()] {
			r.seen[t.Origin()] = true
			r.object(t.Obj())
			r.reach(t.Origin().Underlying())
			for m := range t.Origin().Methods() {
				r.reach(m.Type())
			}
		}
	case *types.Struct:
		for f := range t.Fields() {
			r.reach(f.Type())
		}
	case *types.Signature:
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			r.reach(v.Type())
		}
	case interface{ Elem() types.Type }:
		r.reach(t.Elem())
	}
}

// describe spells out obj with its fields, methods and problems.
func describe(p *Program, obj types.Object) string {
	if obj == nil {
		return "not declared"
	}
	var b strings.Builder
	fmt.Fprint(&b, obj)
	switch obj := obj.(type) {
	case *types.Const:
		fmt.Fprint(&b, " = ", obj.Val())
	case *types.TypeName:
		for m := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
			fmt.Fprint(&b, "\n\t", m, p.Problems(m.Obj()))
		}
		fmt.Fprint(&b, "\n\tcomparable ", types.Comparable(obj.Type()))
	}
	_, node := p.Decl(obj)
	fmt.Fprintf(&b, "\n\t%T at %v", node, p.Pos(obj.Pos()))
	for _, problem := range p.Problems(obj) {
		fmt.Fprint(&b, "\n\tproblem: ", problem)
	}
	return b.String()
}

// TestRealPackagesAgree looks up every name of some large packages one by one,
// in a random order, so that each batch finds a different part already checked.
func TestRealPackagesAgree(t *testing.T) {
	if testing.Short() {
		t.Skip("this checks net/http and much else of the standard library from source")
	}
	t.Parallel()
	cfg := Config{Wanted: func([]byte) bool { return true }}
	fast, err := Packages(t.Context(), cfg, []string{"../../model/diag"})
	require.NoError(t, err)
	cfg.Full = true
	full, err := Packages(t.Context(), cfg, []string{"../../model/diag"})
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(1, 2))
	for _, path := range []string{
		"net/http", "database/sql", "log/slog", "net", "os/user", "syscall", "reflect", "iter", "unsafe",
		"golang.org/x/mod/modfile", "pgregory.net/rapid",
	} {
		want, err := full.Roots[0].Files()[0].Import(path)
		require.NoError(t, err)
		got, err := fast.Roots[0].Files()[0].Import(path)
		require.NoError(t, err)
		want.Need()
		names := want.Types.Scope().Names()
		require.NotEmpty(t, names)
		random.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
		for _, name := range names {
			require.Equal(t, outside(full, want.Lookup(name)), outside(fast, got.Lookup(name)), "%s.%s", path, name)
			require.Empty(t, fast.Problems(got.Lookup(name)), "%s.%s", path, name)
		}
		require.Equal(t, implementations(want.Types.Scope()), implementations(got.Types.Scope()), path)
	}
}

// outside spells out all that another package can find out about obj.
func outside(p *Program, obj types.Object) string {
	if _, isType := obj.(*types.TypeName); !isType {
		return describe(p, obj)
	}
	t := obj.Type()
	facts := []any{p.Pos(obj.Pos()), types.Comparable(t)}
	for m := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if m.Obj().Exported() {
			facts = append(facts, m)
		}
	}
	st, ok := t.Underlying().(*types.Struct)
	if !ok {
		return fmt.Sprintln(facts, t.Underlying())
	}
	for f := range st.Fields() {
		if facts = append(facts, f.Name()); f.Exported() || f.Embedded() {
			facts = append(facts, f.Type())
		}
	}
	if !isGeneric(t) {
		facts = append(facts, types.SizesFor("gc", "amd64").Sizeof(t))
	}
	return fmt.Sprintln(facts...)
}

func isGeneric(t types.Type) bool {
	generic, ok := t.(interface{ TypeParams() *types.TypeParamList })
	return ok && generic.TypeParams().Len() > 0
}

// implementations lists which types of a package implement which of its interfaces.
func implementations(scope *types.Scope) (pairs []string) {
	var all []types.Type
	for _, name := range scope.Names() {
		if obj, ok := scope.Lookup(name).(*types.TypeName); ok && !isGeneric(obj.Type()) {
			all = append(all, obj.Type())
		}
	}
	for _, i := range all {
		if iface, ok := i.Underlying().(*types.Interface); ok {
			for _, t := range all {
				if types.Implements(t, iface) || types.Implements(types.NewPointer(t), iface) {
					pairs = append(pairs, fmt.Sprint(t, " ", i))
				}
			}
		}
	}
	return pairs
}
