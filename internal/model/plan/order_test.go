package plan

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// chain returns a plan whose steps are closed from the last to the first.
func chain(steps ...Step) Schedule {
	p := &Plan{Steps: steps}
	for i := range steps {
		p.Closing = append(p.Closing, len(steps)-1-i)
	}
	return p.Schedule(nil, false)
}

func needs(steps ...int) (edges []Edge) {
	for _, i := range steps {
		edges = append(edges, Edge{To: i})
	}
	return edges
}

func TestStarting(t *testing.T) {
	s := chain(
		Step{Run: "Run"},
		Step{Start: "Start", Run: "Run"},
		Step{Run: "Run"},
		Step{Start: "Start", Needs: needs(1, 2)},
		Step{Needs: needs(1)},
		Step{Start: "Start", Needs: needs(4)},
		Step{Start: "Start"},
	)
	require.Equal(t,
		[]Launch{{1, false}, {6, false}, {1, true}, {5, false}, {2, true}, {3, false}, {0, true}},
		s.Starting(func(int) bool { return true }))
	require.Equal(t,
		[]Launch{{5, false}, {6, false}, {2, true}, {3, false}, {0, true}},
		s.Starting(func(i int) bool { return i != 1 }))
}

func TestHeldBy(t *testing.T) {
	s := chain(Step{}, Step{}, Step{Needs: needs(0)}, Step{}, Step{Needs: needs(2), StopsBefore: []int{3}}, Step{TakesSelf: true})
	require.Equal(t, []bool{true, false, true, true, false, false}, s.HeldBy(func(i int) bool { return i == 4 }))
	require.Equal(t, []bool{true, true, true, true, true, false}, s.HeldBy(func(i int) bool { return i == 5 }))
}
