package proxygen_test

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/gen/proxygen"
)

// addedLines returns how many lines the proxy of lib.T adds to a file.
func addedLines(t *testing.T, decl string) int {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "lib.go", "package lib; type Other interface{ Do() }; type T "+decl, 0)
	require.NoError(t, err)
	lib, err := new(types.Config).Check("x.io/lib", fset, []*ast.File{file}, nil)
	require.NoError(t, err)
	lines := func(ts ...types.Type) int {
		f := newFile(types.NewPackage("x.io/app", "app"))
		require.NoError(t, proxygen.Proxies(f, ts, proxygen.Names{Set: "proxies"}))
		src, err := f.Bytes("")
		require.NoError(t, err)
		return bytes.Count(src, []byte("\n"))
	}
	other := lib.Scope().Lookup("Other").Type()
	return lines(other, lib.Scope().Lookup("T").Type()) - lines(other)
}

func TestFourteenLinesAMethod(t *testing.T) {
	for _, signature := range []string{
		"()", "(string, ...any)", "() error", "(id int) (string, error)",
		"(a, b, c, d, e, f, g, h, i, j, k, l, m, n int, o string) (x, y, z bool)",
	} {
		assert.LessOrEqual(t, addedLines(t, "func"+signature), 14, signature)
		var methods, fields string
		for n := 1; n <= 8; n++ {
			methods += fmt.Sprintf("M%d%s;", n, signature)
			fields += fmt.Sprintf("M%d func%s;", n, signature)
			assert.LessOrEqual(t, addedLines(t, "interface{"+methods+"}"), 14*n, methods)
			assert.LessOrEqual(t, addedLines(t, "struct{"+fields+"}"), 14*n, fields)
			// The struct that embeds a sealed interface has four lines.
			assert.LessOrEqual(t, addedLines(t, "interface{"+methods+"sealed()}"), max(14*n, 16), methods)
		}
	}
}
