package gosrc_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/gen/gosrc"
)

// A world type-checks packages that import only those before them.
type world map[string]*types.Package

func (w world) Import(path string) (*types.Package, error) { return w[path], nil }

func (w world) add(t *testing.T, path, src string) *types.Package {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "x.go", src, 0)
	require.NoError(t, err)
	w[path], err = (&types.Config{Importer: w}).Check(path, fset, []*ast.File{file}, nil)
	require.NoError(t, err)
	return w[path]
}

func newFile(path, name string, declared ...string) *gosrc.File {
	set := map[string]bool{}
	for _, name := range declared {
		set[name] = true
	}
	return gosrc.NewFile(types.NewPackage(path, name), func(name string) bool { return set[name] })
}

func TestType(t *testing.T) {
	tests := []struct{ source, want, problem string }{
		{source: "map[Open][]*[2 + 1]Alias", want: "map[lib.Open][]*[3]lib.Alias"},
		{source: "Gen[Open]", want: "lib.Gen[lib.Open]"},
		{source: "private", want: "[]lib.Open"},
		{source: "privateGen[int]", want: "map[string]int"},
		{source: "chan (<-chan int)", want: "chan (<-chan int)"},
		{source: "func(a int, b ...string) (n int)", want: "func(a int, b ...string) (n int)"},
		{source: "func() func() (int, error)", want: "func() func() (int, error)"},
		{source: "struct{ *Open; A, B int `x:\"y\"`; C int \"`\" }", want: "struct{*lib.Open; A int `x:\"y\"`; B int `x:\"y\"`; C int \"`\"}"},
		{source: "interface{ error; M(int) }", want: "interface{error; M(int)}"},
		{source: "func(any, rune)", want: "func(interface{}, int32)"},
		{source: "func(Open, hidden)", problem: "lib.hidden is unexported"},
		{source: "Gen[secret.Key]", problem: "secret.Key is in the internal package x.io/lib/internal/secret, which x.io/app cannot import"},
		{source: "struct{ n int }", problem: "an unnamed struct has the unexported field n of package x.io/lib"},
		{source: "interface{ m() }", problem: "an unnamed interface has the unexported method m of package x.io/lib"},
		{source: "[]float32", problem: "package app declares its own float32, which hides the predeclared one"},
	}
	for _, tt := range tests {
		t.Run(tt.source, func(t *testing.T) {
			w := world{}
			w.add(t, "x.io/lib/internal/secret", "package secret; type Key int")
			lib := w.add(t, "x.io/lib", `package lib; import "x.io/lib/internal/secret"
				type (Open int; hidden int; Alias = secret.Key; Gen[T any] = map[hidden]T; private = []Open; privateGen[T any] = map[string]T)
				var V `+tt.source)
			f := newFile("x.io/app", "app", "any", "rune", "float32")
			got, err := f.Type(lib.Scope().Lookup("V").Type())
			if tt.problem == "" {
				assert.NoError(t, err)
				assert.Equal(t, tt.want, got)
				return
			}
			assert.EqualError(t, err, tt.problem)
			assert.Equal(t, "lib", f.Import("x.io/other/lib", "lib"), "a failed call takes no name")
		})
	}
}

func TestTypeRefusesExponentialSpelling(t *testing.T) {
	lib := types.NewPackage("x.io/lib", "lib")
	var typ types.Type = types.Typ[types.Int]
	for i := range 80 {
		typ = types.NewAlias(types.NewTypeName(token.NoPos, lib, fmt.Sprint("a", i), nil), types.NewMap(typ, typ))
	}
	_, err := newFile("x.io/app", "app").Type(typ)
	assert.ErrorContains(t, err, "more than 100000 parts")
}

func TestObject(t *testing.T) {
	tests := []struct{ from, fromName, path, name, want string }{
		{"x.io/a", "a", "x.io/a", "a", "F"},
		{"x.io/a/b", "b", "x.io/a/internal/c", "c", "c.F"},
		{"x.io/a", "a", "x.io/a/internal", "internal", "internal.F"},
		{"x.io/a_test", "a_test", "x.io/a/internal/c", "c", "c.F"},
		{"x.io/a_test", "main_test", "x.io/a", "main", "amain.F"},
		{"x.io/a", "a", "x.io/internals", "internals", "internals.F"},
		{"x.io/ab", "ab", "x.io/a/internal/c", "c", "internal package"},
		{"x.io/a", "a", "x.io/a/internal/b/internal/c", "c", "internal package"},
		{"x.io/a", "a", "internal/abi", "abi", "internal package"},
		{"x.io/a", "a", "x.io/cmd", "main", "main package"},
	}
	for _, tt := range tests {
		got, err := newFile(tt.from, tt.fromName).Object(types.NewFunc(token.NoPos, types.NewPackage(tt.path, tt.name), "F", nil))
		if err != nil {
			assert.ErrorContains(t, err, " "+tt.want+" ", "%+v", tt)
		} else {
			assert.Equal(t, tt.want, got, "%+v", tt)
		}
	}

	pkg := world{}.add(t, "x.io/a", "package a; func F() { type T int }")
	_, err := newFile("x.io/a", "a").Object(pkg.Scope().Child(0).Child(0).Lookup("T"))
	assert.EqualError(t, err, "a.T is local to a function")
}

func TestNames(t *testing.T) {
	f := newFile("x.io/app", "app", "env", "t")
	f.Reserve("ctx")
	assert.Equal(t,
		[]string{"aenv", "aenv", "benv", "actx", "astring", "map2", "init2", "goredis", "x9", "t2", "t2", "at"},
		[]string{
			f.Import("a/env", "env"), f.Import("a/env", "env"), f.Import("b/env", "env"), f.Import("a/ctx", "ctx"),
			f.Import("a/string", "string"), f.Name("map"), f.Name("init"), f.Name("go-redis"), f.Name("9"),
			f.Local("t"), f.Local("t"), f.Import("a/t", "t"),
		})
}

func TestBytes(t *testing.T) {
	f := newFile("shop/app", "app")
	f.Printf("var _ = []any{%s.A,\n%s.A, %s.A,\n", f.Import("x.io/yaml.v3", "yaml"), f.Import("shop/yaml", "yaml"), f.Import("net/http", "http"))
	f.Printf("%q, x.%s.A, // %[2]s.A\n}", f.Import("os", "os")+".A", f.Import("io", "io"))
	got, err := f.Bytes("// Header.\n\n//go:build linux\n")
	require.NoError(t, err)
	assert.Equal(t, `// Header.

//go:build linux

package app

import (
	"net/http"

	shopyaml "shop/yaml"
	yaml "x.io/yaml.v3"
)

var _ = []any{yaml.A,
	shopyaml.A, http.A,
	"os.A", x.io.A, // io.A
}
`, string(got))

	f.Printf("{")
	_, err = f.Bytes("")
	assert.ErrorContains(t, err, "does not parse")
}

func BenchmarkFile(b *testing.B) {
	for _, n := range []int{1000, 10000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				f := newFile("x.io/app", "app")
				f.Printf("var _ = []step{\n")
				for i := range n {
					f.Printf("{Name: %q, Build: func(e *App) {\ne.C%d = %s.New(e.C0)\n}},\n", f.Name("c"), i, f.Import(fmt.Sprint("x.io/p", i/10), "p"))
				}
				f.Printf("}\n")
				_, err := f.Bytes("")
				require.NoError(b, err)
			}
		})
	}
}

func TestVerbatimTextLeavesNoTrace(t *testing.T) {
	text := func(verbatim int) string {
		f := newFile("x.io/app", "app")
		for i, pkg := range []string{"fmt", "io", "os"} {
			decl := fmt.Sprintf("// F%d is documented.\nfunc F%[1]d() {\n\t_ = %s.X\n}\n", i, f.Import(pkg, pkg))
			if verbatim&(1<<i) != 0 {
				f.Verbatim(decl)
			} else {
				f.Printf("%s\n", strings.ReplaceAll(decl, "\t", "  "))
			}
		}
		src, err := f.Bytes("// Header.")
		require.NoError(t, err)
		return string(src)
	}
	for verbatim := range 1 << 3 {
		assert.Equal(t, text(0), text(verbatim))
	}
}

func TestImportNamesIgnoreOrder(t *testing.T) {
	want := map[string]string{
		"x.io/bill/service":     "billservice",
		"x.io/a/cart/service":   "acartservice",
		"x.io/b/cart/service":   "bcartservice",
		"x.io/internal/log":     "internallog",
		"log":                   "log",
		"x.io/internal/invoice": "invoice",
	}
	paths := slices.Sorted(maps.Keys(want))
	for range 2 {
		f := newFile("x.io/app", "app")
		for _, p := range paths {
			f.Expect(types.NewPackage(p, path.Base(p)))
		}
		for _, p := range paths {
			assert.Equal(t, want[p], f.Import(p, path.Base(p)))
		}
		slices.Reverse(paths)
	}
}
