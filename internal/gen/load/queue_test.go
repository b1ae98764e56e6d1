package load

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/test/support/fixture"
)

func TestQueueRunsJobsInOrder(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	for _, jobs := range []int{0, 1, 1000} {
		var q queue
		var got, want []int
		for i := range jobs {
			q.add(func() { got = append(got, i) })
			want = append(want, i)
		}
		q.wait()
		assert.Equal(t, want, got)
	}
}

func TestNeedsAreCheckedTogether(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	dir := fixture.Extract(t, txtar.Parse([]byte(`
-- main.go --
package main
//dep:env
type App struct{}
-- a/a.go --
package a
import ("app/b"; "net/http")
func New(b.T) http.Handler { return nil }
func Unasked() {}
-- b/b.go --
package b
type T int
func New() Missing { return 0 }
`)))
	prog, err := Packages(t.Context(), testConfig(dir), nil)
	require.NoError(t, err)
	a, err := prog.Roots[0].imported("app/a")
	require.NoError(t, err)
	b, err := prog.Roots[0].imported("app/b")
	require.NoError(t, err)

	var needs Needs
	needs.Add(a, "New")
	needs.Add(a, "Absent")
	needs.Add(b, "New")
	needs.Check()

	require.Equal(t, []string{"New"}, a.Types.Scope().Names())
	require.Equal(t, []string{"New", "T"}, b.Types.Scope().Names())
	assert.Empty(t, prog.Problems(a.Lookup("New")))
	assert.ErrorContains(t, prog.Problems(b.Lookup("New")), "undefined: Missing")
}
