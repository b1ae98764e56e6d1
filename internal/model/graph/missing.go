package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// This file words the problems of what nothing provides, or too much.

// A MissingField is the cause of a problem that a new field of this type would mend.
type MissingField struct{ Type Type }

func (*MissingField) Error() string { return ErrMissing.Error() }
func (*MissingField) Unwrap() error { return ErrMissing }

func (r *resolver) missing(t Type, at site) {
	g := r.g
	p := r.fail(at, g.missingFix(t), "nothing provides %s", t)
	p.Notes, p.Cause = append(p.Notes, g.nearMisses(t)...), ErrMissing
	var byName []*Node
	for _, i := range g.byType[t.ID()] {
		if g.Nodes[i].Role == plan.Part {
			byName = append(byName, g.Nodes[i])
		}
	}
	if len(byName) > 0 {
		p.Notes = append(p.Notes, lines(byName, func(n *Node) string { return g.Label(n) + " has that type, but matches by name only" })...)
		p.Fix = `name one, as in dep:"with=` + byName[0].Name + `", or give the value a type of its own`
	} else if g.linking.finder != nil {
		p.Cause = &MissingField{t}
	}
}

// missingFix says how a constructor could come by a t.
func (g *Graph) missingFix(t Type) string {
	finder, add := g.linking.finder, "add a field of type "+t.String()
	switch {
	case finder != nil && !finder.CanName(t) && t.Kind() == Interface:
		return "add a field of a type that implements it; this package cannot name " + t.String() + " itself"
	case finder != nil && !finder.CanName(t):
		return "this package cannot name that type: add to use= a function or a list that provides it"
	case finder != nil && finder.InjectorTaking(t) != "":
		return add + ` tagged dep:"input", since ` + finder.InjectorTaking(t) + " takes one"
	case IsParameterStruct(t):
		return add + ` tagged dep:"fill", which sets its fields, or give the struct a name that ends in Deps`
	case finder == nil:
		return add + ", or pass its constructor to env.Provide"
	}
	if g.Explicit && t.Kind() != Interface {
		return "add its constructor to use=, or " + add + ` tagged dep:"new=…" or dep:"input"`
	}
	if impl := finder.Implementer(t); impl != nil {
		return add + ", or " + impl.String() + ", which implements it"
	}
	return add
}

// suggestSource gives p, the problem of a field with no source, a better fix if
// the field's type shows what was meant.
func (g *Graph) suggestSource(n *Node, p *recorded) {
	finder := g.linking.finder
	other, _ := g.Select(Query{Type: n.Type, Self: n})
	switch {
	case n.Tags().Input || n.Tags().New != "" || n.Invokes():
	case other != nil && other.Place != nil && other.Place != n.Place && other.Type.ID() != n.Type.ID():
		p.Fix, p.Change = `tag the field dep:"from=`+other.Name+`", which implements it`, &diag.Change{New: "from=" + other.Name}
	case finder != nil && finder.InjectorTaking(n.Type) != "":
		p.Fix, p.Change = `tag the field dep:"input", since `+finder.InjectorTaking(n.Type)+" takes one", &diag.Change{New: "input"}
	case IsParameterStruct(n.Type):
		p.Fix, p.Change = `tag the field dep:"fill", which sets its fields`, &diag.Change{New: "fill"}
	case looksLikeModule(n.Type):
		p.Fix = "embed it, if it is a module; " + ModuleAliasFix(n.Type.String())
	case finder != nil && p.Change == nil:
		if ref := finder.OnlyConstructor(n); ref != "" {
			p.Change = &diag.Change{New: "new=" + ref}
		}
	}
}

// looksLikeModule reports whether t is a struct that is called so, or has a dep tag.
func looksLikeModule(t Type) bool {
	_, name := t.Name()
	return t.Kind() == Struct && !IsView(t) && LazyElem(t) == nil &&
		(name == "Module" || slices.ContainsFunc(t.Fields(), func(f Field) bool { return strings.Contains(f.Tag, `dep:"`) }))
}

// ModuleAliasFix says how to embed the module pkg.Name beside another of that name.
func ModuleAliasFix(module string) string {
	return "to embed two of one name, declare an alias such as type " + strings.Replace(module, ".", "", 1) + " = " + module + " and embed that"
}

func (r *resolver) ambiguous(t Type, at site, candidates []*Node) {
	fix := `tag one of them dep:"default"`
	first := candidates[0]
	// To choose what a local field is made from would escape its transactions.
	if i := slices.IndexFunc(candidates, func(c *Node) bool { return c.Place != nil && c.Tags().Local }); i >= 0 && !first.Tags().Default {
		first = candidates[i]
	}
	switch {
	case first.Place == nil:
		fix = "remove a provider, or add a field of that type and name its constructor"
	case first.Tags().Default:
		fix = "leave the tag default on one of them only"
	case at.field != nil:
		fix += `, or choose with dep:"name=` + first.Name + `" on ` + at.field.Name
	case r.self.Place != nil && r.n.Role != plan.Decorator:
		fix += `, or choose with dep:"with=` + first.Name + `" on ` + r.n.Name
	}
	p := r.fail(at, fix, "%s is ambiguous: %d components fit", t, len(candidates))
	p.Notes, p.Cause = append(p.Notes, r.g.candidates(candidates)...), ErrAmbiguous
}
