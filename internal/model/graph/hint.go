package graph

import (
	"fmt"
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// nearMisses explains which components are almost a t.
func (g *Graph) nearMisses(t Type) []string {
	have := make([]Type, 0, len(g.Nodes))
	for _, n := range g.Nodes {
		if n.Role != plan.Binding && !n.Role.Helper() {
			have = append(have, n.Type)
		}
	}
	return NearMisses(t, have, g.Inspector)
}

// NearMisses returns a note for each type in have that was probably meant as a
// want. With no inspector it does not compare methods.
func NearMisses(want Type, have []Type, in Inspector) []string {
	const most = 5
	var notes []string
	for _, t := range have {
		if note := nearMiss(want, t, in); note != "" && !slices.Contains(notes, note) {
			if notes = append(notes, note); len(notes) == most {
				break
			}
		}
	}
	return notes
}

func nearMiss(want, have Type, in Inspector) string {
	wantPkg, wantName := Deref(want).Name()
	havePkg, haveName := Deref(have).Name()
	switch {
	case have.AssignableTo(want):
		return ""
	case want.Kind() == Pointer && want.Elem().ID() == have.ID():
		return fmt.Sprintf("there is a %s, but the pointer %s is wanted", have, want)
	case have.Kind() == Pointer && have.Elem().ID() == want.ID():
		return fmt.Sprintf("there is a pointer, %s, but the value %s is wanted", have, want)
	}
	if want.Kind() == Interface && in != nil {
		if note := missedInterface(want, have, in); note != "" {
			return note
		}
	}
	if wantName != "" && wantName == haveName && wantPkg != havePkg {
		return fmt.Sprintf("there is a %s from %q, but the one from %q is wanted", have, havePkg, wantPkg)
	}
	return ""
}

func missedInterface(iface, have Type, in Inspector) string {
	if have.Kind() != Pointer && in.PointerTo(have).AssignableTo(iface) {
		return fmt.Sprintf("%s does not implement %s: its methods have pointer receivers, so *%[1]s does", have, iface)
	}
	wanted, methods := in.Methods(iface), in.Methods(have)
	var notes []string
	for _, w := range wanted {
		i := slices.IndexFunc(methods, func(m Method) bool { return m.Name == w.Name })
		switch {
		case i < 0 && len(wanted) == 1:
			return "" // so does everything else
		case i < 0:
			notes = append(notes, "it lacks the method "+w.Name)
		case methods[i].Type.ID() != w.Type.ID():
			notes = append(notes, fmt.Sprintf("its method %s is a %s, not a %s", w.Name, methods[i].Type, w.Type))
		}
	}
	if len(notes) != 1 {
		return ""
	}
	return fmt.Sprintf("%s does not implement %s: %s", have, iface, notes[0])
}
