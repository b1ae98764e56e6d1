package wire

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/graph"
)

// missingFix says how the injector could come by a t. It proposes only what can be
// written in the injector's file.
func (s *solver) missingFix(t types.Type) string {
	access := accessFrom(s.prog, s.in.file.Pkg)
	canName := func(t types.Type) bool { return access.CheckType(t) == nil }
	implementer := s.implementer(t, canName)
	switch why := access.CheckType(t); {
	case why != nil && implementer != nil && len(s.path) > 0:
		asker := s.path[len(s.path)-1].by.Name
		return fmt.Sprintf("%v, so it cannot be bound here: in place of %s, list a function of your own that takes a %s and calls it",
			why, asker, s.spell(implementer))
	case why != nil:
		return fmt.Sprintf("%v: add a function or a set that provides it, from a package that can name it", why)
	case implementer != nil:
		return fmt.Sprintf("add wire.Bind(new(%s), new(%s)) to wire.Build", s.spell(t), s.spell(implementer))
	}
	fix := "add a provider of " + s.spell(t) + " to wire.Build, or make it a parameter of " + s.in.name
	if wanted := gotype.NewUniverse(s.prog.Pos).Of(t); graph.IsParameterStruct(wanted) {
		fix = fmt.Sprintf(`add wire.Struct(new(%s), "*") to wire.Build, which sets its fields`, s.spell(gotype.Types(graph.Deref(wanted))))
	}
	return fix
}

// implementer returns a provided type that could be bound to t, or nil.
func (s *solver) implementer(t types.Type, canName func(types.Type) bool) types.Type {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || iface.NumMethods() == 0 {
		return nil
	}
	for _, n := range s.table.nodes {
		waits := slices.ContainsFunc(s.path, func(req request) bool { return req.by == n }) // to bind it would make a cycle
		if !waits && types.Implements(n.gives(), iface) && canName(n.gives()) {
			return n.gives()
		}
	}
	return nil
}

// spell returns t as the injector's file writes it.
func (s *solver) spell(t types.Type) string {
	return types.TypeString(t, s.in.file.Qualifier)
}

func (s *solver) nearMisses(t types.Type) []string {
	u := gotype.NewUniverse(s.prog.Pos)
	var have []graph.Type
	for _, n := range s.table.nodes {
		if n.param != nil || n.Kind != Bind {
			have = append(have, u.Of(n.gives()))
		}
	}
	return graph.NearMisses(u.Of(t), have, u)
}
