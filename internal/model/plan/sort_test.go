package plan

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Sort gives up an arc only if it is in a cycle of arcs no weaker than itself.
func TestSortKeepsEveryArcThatItCan(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		n := 1 + r.IntN(9)
		lists := make([][]Arc, n)
		for range r.IntN(2 * n) {
			from := r.IntN(n)
			lists[from] = append(lists[from], Arc{r.IntN(n), r.IntN(maxTier + 1)})
		}
		arcs := func(i int) []Arc { return lists[i] }
		leads := func(from, to, tier int) bool {
			return Path(from, to, arcs, func(a Arc) bool { return a.Tier <= tier }) != nil
		}
		items := r.Perm(n)
		order, component, tangles := Sort(n, items, arcs)

		require.ElementsMatch(t, items, order)
		for from, list := range lists {
			require.Equal(t, leads(from, from, 0), slices.Contains(slices.Concat(tangles...), from), "%v", lists)
			for _, a := range list {
				require.Equal(t, leads(a.To, from, maxTier), component[from] == component[a.To], "%v", lists)
				if !leads(a.To, from, a.Tier) {
					require.Less(t, slices.Index(order, a.To), slices.Index(order, from), "%v", lists)
				}
			}
		}
	}
}

func TestSortKeepsIndependentItemsInPlace(t *testing.T) {
	order, _, _ := Sort(4, []int{2, 0, 3, 1}, func(int) []Arc { return nil })
	require.Equal(t, []int{2, 0, 3, 1}, order)
}
