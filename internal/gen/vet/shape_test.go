package vet

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/diag"
)

// The checks are tested through their drivers, in package depvet.

func TestKeysAgreeWithIdentity(t *testing.T) {
	src := `package p
type (
	T      struct{}
	A      = T
	Box[E any] struct{ e E }
	Loop   interface{ M() interface{ Loop } }
	Twice0 = int
)
func generic[E any](_ E, _ []E, _ Box[E], _ func(E)) {}
func concrete(_ T, _ A, _ *T, _ []byte, _ []uint8, _ [2]byte, _ [3]byte, _ any, _ interface{}, _ error,
	_ func(a int) (b A), _ func(int) T, _ func(...int), _ func([]int), _ chan int, _ <-chan int,
	_ Box[A], _ Box[T], _ Box[int], _ map[A]int, _ map[int]A, _ struct{ X int }, _ struct{ X int "tag" },
	_ interface{ A(); B() }, _ interface{ B(); interface{ A() } }, _ Loop, _ interface{ Loop }) {}
`
	for i := range 60 {
		src += fmt.Sprintf("type Twice%d = func(Twice%d) Twice%[2]d\n", i+1, i)
	}
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "p.go", src, 0)
	require.NoError(t, err)
	pkg, err := new(types.Config).Check("p", fset, []*ast.File{file}, nil)
	require.NoError(t, err)
	params := func(name string) *types.Tuple { return pkg.Scope().Lookup(name).(*types.Func).Signature().Params() }

	for a := range params("concrete").Variables() {
		assert.NotEmpty(t, key(a.Type()))
		for b := range params("concrete").Variables() {
			assert.Equal(t, types.Identical(a.Type(), b.Type()), key(a.Type()) == key(b.Type()), "%s and %s", a.Type(), b.Type())
		}
	}
	for v := range params("generic").Variables() {
		assert.Empty(t, key(v.Type()), v.Type().String())
	}
	assert.Len(t, key(pkg.Scope().Lookup("Twice60").Type()), maxKey)
}

func TestParsePos(t *testing.T) {
	for text, want := range map[string]diag.Pos{
		"":              {},
		"-":             {},
		"a.go":          {File: "a.go"},
		"a.go:3":        {File: "a.go", Line: 3},
		`C:\x\a.go:3:4`: {File: `C:\x\a.go`, Line: 3, Column: 4},
	} {
		assert.Equal(t, want, parsePos(text), text)
	}
}
