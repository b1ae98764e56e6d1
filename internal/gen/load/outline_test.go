package load

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/gen/locate"
)

var outlineSeeds = []string{
	"package p",
	"package p; import \"C\"; func f() {}; var a, b int",
	"package p\nimport (\n\"a\"\n. `b`\n)\nfunc f() struct{ a int } { return struct{ a int }{} }",
	"package p\nfunc f() interface\n{ m() } { _ = '}'; _ = \"\\\"}\"; _ = `}` /* } */ } // }\n",
	"package p\nfunc (a *T[K, V]) m() func() map[[len([1]int{})]int]struct{} {}\nfunc asm()\n",
	"package p\nconst (\n\ta = 1.\n\tb /*\n*/\n\tc, d = 1 +\n2, .5\n)\nconst e = 1e+3\n",
	"package p\ntype (A = B; C[T any] struct{}; D [2]int)\ntype ()\nvar f = func() { type x int }\n",
	"\uFEFF//go:build a\r\n\r\npackage p\r\nfunc f() {\r\n}\r\n",
	"// +build a,b c\n\n/* */ package p\nfunc f() {\n\tif {\n}\n\nfunc g() {}\n",
	"package p\nfunc f() {\n\t}\n}\n=======\ntype T int\nvar s = `",
	"package p\nvar a int\nimport \"late\"\nvar b late.T\n",
}

// checkOutline holds outlineOf to what go/parser finds in a valid file. Of any
// file, the spans must cover all that follows the header.
func checkOutline(t *testing.T, src []byte) {
	o := outlineOf(src)
	end := o.header
	for i, s := range o.spans {
		if i > 0 || o.header > 0 {
			require.Equal(t, end, s.start)
		}
		require.True(t, s.start < s.end && (s.body == 0 || s.start < s.body && s.body < s.end), "%+v", s)
		end = s.end
	}
	require.Len(t, withoutLiteralBodies(src), len(src))

	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	if err != nil {
		return
	}
	require.Equal(t, len(src), end)
	require.Equal(t, file.Name.Name, o.pkg)
	offset := fset.File(file.Pos()).Offset
	spans := o.spans
	for _, syntax := range file.Decls {
		if gen, ok := syntax.(*ast.GenDecl); ok && gen.Tok == token.IMPORT {
			require.Less(t, offset(syntax.Pos()), o.header)
			continue
		}
		require.NotEmpty(t, spans)
		s := spans[0]
		spans = spans[1:]
		require.True(t, s.start <= offset(syntax.Pos()) && offset(syntax.End()) <= s.end, "%+v", s)
		require.Equal(t, offset(syntax.Pos()), s.first)
		var names []string
		for _, d := range new(chunk).split(syntax) {
			names = append(names, d.keys()...)
		}
		if fn, ok := syntax.(*ast.FuncDecl); ok {
			if fn.Body != nil {
				require.Equal(t, offset(fn.Body.Lbrace), s.body)
			}
			if fn.Recv.NumFields() > 1 || names[0] == "" {
				continue // it parses, but is no receiver
			}
		}
		require.Equal(t, names, s.names)
	}
	require.False(t, slices.ContainsFunc(spans, func(s span) bool { return s.names != nil }))
}

func FuzzOutline(f *testing.F) {
	for _, seed := range outlineSeeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(checkOutline)
}

func TestOutlineOfStandardLibrary(t *testing.T) {
	for _, dir := range []string{"go/*", "net/http", "reflect", "internal/types/testdata/*"} {
		names, err := filepath.Glob(filepath.Join(build.Default.GOROOT, "src", dir, "*.go"))
		require.NoError(t, err)
		for _, name := range names {
			src, err := os.ReadFile(name)
			require.NoError(t, err)
			t.Run(filepath.Base(name), func(t *testing.T) { checkOutline(t, src) })
		}
	}
}

// FuzzConstraint holds the choice of files to that of go/build.
func FuzzConstraint(f *testing.F) {
	for _, seed := range outlineSeeds {
		f.Add("a_linux_arm64_test", []byte(seed))
		f.Add("a_test_windows.pb", []byte(seed))
		f.Add("a", []byte(seed))
	}
	ctxt := build.Context{GOOS: "linux", GOARCH: "arm64", Compiler: "gc", BuildTags: []string{"a"}}
	f.Fuzz(func(t *testing.T, stem string, src []byte) {
		name := stem + ".go"
		if _, err := parser.ParseFile(token.NewFileSet(), "", src, 0); err != nil || filepath.Base(name) != name {
			return
		}
		want, err := matchFile(ctxt, name, string(src))
		if err != nil {
			return // a malformed constraint, which the compiler reports
		}
		prog := &Program{target: newTarget(ctxt), injecting: newTarget(ctxt)}
		require.Equal(t, want, prog.Active(name, src))
	})
}

// FuzzDeclarations requires that no text makes the loader panic, and that what
// is declared on demand is what is declared at once.
func FuzzDeclarations(f *testing.F) {
	for _, seed := range outlineSeeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		full, fast := loadText(src, true), loadText(src, false)
		full.Need()
		valid := len(full.Problems()) == 0
		for _, name := range slices.Backward(full.Types.Scope().Names()) {
			obj := fast.Lookup(name)
			describe(fast.prog, obj)
			require.True(t, obj != nil || !valid, name)
		}
	})
}

// nowhere is a locator that finds nothing.
type nowhere struct{}

func (nowhere) Find(string) (locate.Place, error)           { return locate.Place{}, os.ErrNotExist }
func (nowhere) CgoTypes(locate.Place, bool) ([]byte, error) { return nil, os.ErrNotExist }
func (nowhere) Disk() *locate.Disk                          { return new(locate.Disk) }
func (nowhere) BuildContext() build.Context                 { return build.Default }

// loadText makes a package of one file, whose imports all fail.
func loadText(src []byte, full bool) *Package {
	prog := newProgram(Config{Full: full}, nowhere{})
	d := prog.folderAt(locate.Place{Path: "example.com/p", Module: "example.com/p"})
	d.once.Do(func() {
		d.sources = []*source{{outline: outlineOf(src), path: "p.go", src: src}}
		d.name = d.commonName()
	})
	return prog.packageOf(packageKey{folder: d})
}

func TestOnlyWhatIsReachedIsRead(t *testing.T) {
	pkg := loadText([]byte(`package p
type A struct{ b *B }
type B int
func (B) M(C) { _ = D(0) }
type C int
type D int
func New() A { return A{} }`), false)
	require.IsType(t, &types.TypeName{}, pkg.Lookup("A"))
	require.Equal(t, []string{"A", "B", "C"}, pkg.Types.Scope().Names())
	require.False(t, pkg.chunks["D"][0].parsed)
	require.True(t, pkg.chunks["B"][1].bodySkipped)
}
