package wire

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// missingFix says how the injector could come by a t, and makes the change if it can. It
// proposes only what can be written in the injector's file.
func (s *solver) missingFix(t types.Type) (fix string, change *diag.Change) {
	access := accessFrom(s.prog, s.in.file.Pkg)
	canName := func(t types.Type) bool { return access.CheckType(t) == nil }
	implementer := s.implementer(t, canName)
	why := access.CheckType(t)
	wanted := gotype.NewUniverse(s.prog.Pos).Of(t)
	draft := s.in.file.NewDraft(s.in.localNames()...)
	add := func(argument string) *diag.Change {
		return &diag.Change{At: s.in.build, Append: argument, Imports: draft.Imports}
	}
	switch {
	case why != nil && implementer != nil && len(s.path) > 0:
		asker := s.path[len(s.path)-1].by.Name
		return fmt.Sprintf("%v, so it cannot be bound here: in place of %s, list a function of your own that takes a %s and calls it",
			why, asker, s.spell(implementer)), nil
	case why != nil:
		return fmt.Sprintf("%v: add a function or a set that provides it, from a package that can name it", why), nil
	case implementer != nil:
		change = add(fmt.Sprintf("%sBind(new(%s), new(%s))", s.in.qualifier, draft.Type(t), draft.Type(implementer)))
	case graph.IsParameterStruct(wanted):
		params := gotype.Types(graph.Deref(wanted))
		change = add(fmt.Sprintf("%sStruct(new(%s), %s)", s.in.qualifier, draft.Type(params), settable(params, access)))
		fix = ", which sets its fields"
	default:
		if fn := s.prog.OnlyFuncGiving(t, s.in.file.Pkg); fn != nil {
			change = add(draft.Object(fn))
		}
		return "add a provider of " + s.spell(t) + " to wire.Build, or make it a parameter of " + s.in.name, change
	}
	return "add " + change.Append + " to wire.Build" + fix + importing(change.Imports), change
}

// localNames returns those of the injector's parameters and results.
func (in *injector) localNames() (names []string) {
	for _, v := range slices.AppendSeq(slices.Collect(in.sig.Params().Variables()), in.sig.Results().Variables()) {
		if v.Name() != "" {
			names = append(names, v.Name())
		}
	}
	return names
}

// settable returns the arguments of wire.Struct that name the fields of t which f can set.
func settable(t types.Type, f *gosrc.File) string {
	var names []string
	for _, field := range fieldsOf(t) {
		if f.Sees(field) {
			names = append(names, strconv.Quote(field.Name()))
		}
	}
	if len(names) == len(fieldsOf(t)) {
		return `"*"`
	}
	return strings.Join(names, ", ")
}

// importing returns the end of a fix that needs these imports.
func importing(imports []diag.Import) string {
	var specs []string
	for _, im := range imports {
		specs = append(specs, im.String())
	}
	if specs == nil {
		return ""
	}
	return ", importing " + strings.Join(specs, " and ")
}

// needs reports whether n is made from a t, at any remove.
func (s *solver) needs(n *node, t types.Type, seen map[*node]bool) bool {
	if n == nil || n.param != nil || seen[n] {
		return false
	}
	seen[n] = true
	return slices.ContainsFunc(n.Params, func(param types.Type) bool {
		return types.Identical(param, t) || s.needs(s.table.source(param), t, seen)
	})
}

// implementer returns a provided type that could be bound to t without a cycle, or nil.
func (s *solver) implementer(t types.Type, canName func(types.Type) bool) types.Type {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || iface.NumMethods() == 0 {
		return nil
	}
	for _, n := range s.table.nodes {
		if types.Implements(n.gives(), iface) && canName(n.gives()) && !s.needs(n, t, map[*node]bool{}) {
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
