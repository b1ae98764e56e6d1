package load

import (
	"fmt"
	"go/types"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// describe spells out obj with its fields, methods and problems.
func describe(p *Program, obj types.Object) string {
	if obj == nil {
		return "not declared"
	}
	var b strings.Builder
	fmt.Fprintln(&b, obj, p.Pos(obj.Pos()))
	switch obj := obj.(type) {
	case *types.Const:
		fmt.Fprintln(&b, obj.Val())
	case *types.TypeName:
		for m := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
			fmt.Fprintln(&b, m, p.Problems(m.Obj()))
		}
		fmt.Fprintln(&b, obj.Type().Underlying(), types.Comparable(obj.Type()))
	}
	fmt.Fprint(&b, p.Problems(obj))
	return b.String()
}

func TestStandardLibraryAgrees(t *testing.T) {
	cfg := Config{Wanted: func([]byte) bool { return true }}
	fast, err := Packages(t.Context(), cfg, []string{"../diag"})
	require.NoError(t, err)
	cfg.Full = true
	full, err := Packages(t.Context(), cfg, []string{"../diag"})
	require.NoError(t, err)
	for _, path := range []string{"net/http", "database/sql", "log/slog", "net", "os/user", "syscall", "reflect", "iter", "unsafe"} {
		want, err := full.Roots[0].Files()[0].Import(path)
		require.NoError(t, err)
		got, err := fast.Roots[0].Files()[0].Import(path)
		require.NoError(t, err)
		want.Need()
		require.NotEmpty(t, want.Types.Scope().Names())
		for _, name := range want.Types.Scope().Names() {
			require.Equal(t, describe(full, want.Lookup(name)), describe(fast, got.Lookup(name)), "%s.%s", path, name)
			require.Empty(t, fast.Problems(got.Lookup(name)), "%s.%s", path, name)
		}
	}
}
