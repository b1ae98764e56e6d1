package plan

// The tiers of arcs between steps.
const (
	Required      = iota // built first
	UsedToBuild          // asked for on demand by the constructor
	UsedLater            // asked for on demand afterwards
	MightBeNeeded        // a knot or a lazy edge
)

// Arc returns e in the form that Sort takes.
func (e Edge) Arc() Arc {
	if e.Strong() {
		return Arc{e.To, Required}
	}
	return Arc{e.To, MightBeNeeded}
}

// Reorder returns p.Order adjusted for the dependencies that a build has added.
func (p *Plan) Reorder(used map[int][]Arc) []int {
	order, _, _ := Sort(len(p.Steps), p.Order, func(i int) []Arc {
		var arcs []Arc
		for _, e := range p.Steps[i].Needs {
			arcs = append(arcs, e.Arc())
		}
		return append(arcs, used[i]...)
	})
	return order
}
