package proxygen_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/gen/proxygen"
)

func TestRefusalsWriteNothing(t *testing.T) {
	const notCallable, notInterface = "lib.T is not a func, a struct of exported funcs or an interface", "lib.T is not an interface"
	tests := []struct{ decl, hides, proxy, fake string }{
		{decl: "T int", proxy: notCallable, fake: notInterface},
		{decl: "T struct{}", proxy: notCallable, fake: notInterface},
		{decl: "T struct{ F, f func() }", proxy: notCallable, fake: notInterface},
		{decl: "T func(hidden)", proxy: "the signature of lib.T cannot be written: lib.hidden is unexported", fake: notInterface},
		{decl: "T interface{ Get() []hidden }", proxy: "lib.T.Get cannot be written", fake: "lib.T.Get cannot be written"},
		{decl: "T interface{ comparable; Get() }", proxy: "is a constraint", fake: "is a constraint"},
		{decl: "T[P hidden] interface{ Get() P }", proxy: "needs its type arguments", fake: "lib.hidden is unexported"},
		{decl: "T interface{ Get() }", hides: "nil", proxy: "declares its own nil", fake: "declares its own nil"},
		{decl: "T interface{ sealed() }", hides: "panic", proxy: "has no methods", fake: "declares its own panic"},
	}
	for _, tt := range tests {
		t.Run(tt.decl, func(t *testing.T) {
			fset := token.NewFileSet()
			file, err := parser.ParseFile(fset, "lib.go", "package lib; type hidden int; type "+tt.decl, 0)
			require.NoError(t, err)
			lib, err := new(types.Config).Check("x.io/lib", fset, []*ast.File{file}, nil)
			require.NoError(t, err)
			typ := lib.Scope().Lookup("T").Type()
			app := types.NewPackage("x.io/app", "app")
			app.Scope().Insert(types.NewVar(token.NoPos, app, tt.hides, nil))

			f := newFile(app)
			assert.ErrorContains(t, proxygen.Check(f, typ), tt.proxy)
			assert.ErrorContains(t, proxygen.Proxies(f, []types.Type{typ}, proxygen.Names{Set: "proxies"}), tt.proxy)
			assert.ErrorContains(t, proxygen.NewFakes(f, f.Name).Write(proxygen.Fake{Name: "FakeT", Type: typ, Calls: true}), tt.fake)
			src, err := f.Bytes("")
			require.NoError(t, err)
			assert.Equal(t, "package app\n", string(src))
		})
	}
}
