package graph

import (
	"cmp"
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// This file says which names a tag could have.

// A Choice is a value that a tag could have.
type Choice struct {
	Name string
	Type Type
}

// FieldChoices returns the fields that a with=, from=, advise= or after= of n could name.
// n must have been linked without that tag.
func (g *Graph) FieldChoices(n *Node, word string) []Choice {
	n = g.Value(n)
	suits := func(*Node) bool { return true }
	switch word {
	case "advise":
		suits = func(m *Node) bool { return IsAdvice(m.Type) }
	case "from":
		suits = func(m *Node) bool { return m.Type.AssignableTo(n.Type) }
	case "with":
		if wanted, known := g.wantedBy(n); known {
			suits = func(m *Node) bool { return slices.ContainsFunc(wanted, m.Type.AssignableTo) }
		}
	case "after":
		needsIt := reach(len(g.Nodes), []int{n.Index}, follow(g.users()))
		suits = func(m *Node) bool { return m.Role != plan.Part && !m.Tags().Input && !needsIt[m.Index] }
	}
	choices := g.fieldChoices(n.Place, word, suits)
	return slices.DeleteFunc(choices, func(c Choice) bool {
		return word == "advise" && slices.Contains(n.Tags().Advise, c.Name) || word == "after" && slices.Contains(n.Tags().After, c.Name)
	})
}

// ViewChoices returns the fields that the name= of a view's field of type t could name.
// n is the component whose constructor takes the view.
func (g *Graph) ViewChoices(n *Node, t Type) []Choice {
	t = cmp.Or(LazyElem(t), t)
	return g.fieldChoices(n.Place, "name", func(m *Node) bool { return m.Type.AssignableTo(t) })
}

// fieldChoices names each field that suits by the shortest name that means it at from.
func (g *Graph) fieldChoices(from *Place, word string, suits func(*Node) bool) (choices []Choice) {
	asker := cmp.Or(from, new(Place))
	visible := g.visibleTo(word, asker.Level)
	for _, m := range g.Nodes {
		isField := m.Role == plan.Declared || m.Role == plan.Part
		if !isField || m.Place == from || m.Invokes() && (word != "after" || m.Place.Field().Name[0] == '_') || !suits(g.Value(m)) {
			continue
		}
		for _, name := range []string{m.Name, m.Place.String()} {
			if found := g.named(name, asker.Module, visible); len(found) == 1 && found[0] == m {
				choices = append(choices, Choice{name, m.Type})
				break
			}
		}
	}
	return choices
}

// wantedBy returns the types of the components that n takes: as members, or in its
// constructor and its methods. They are not known if n has no source.
func (g *Graph) wantedBy(n *Node) (wanted []Type, known bool) {
	body := g.Body(n)
	if body.Source == plan.Group {
		return []Type{n.Type.Elem()}, true
	}
	var add func(args []Arg)
	add = func(args []Arg) {
		for _, a := range args {
			wanted = append(wanted, cmp.Or(LazyElem(a.Type), a.Type))
			add(a.Fields)
		}
	}
	add(body.Args)
	for _, helper := range g.Nodes {
		if (helper.Role == plan.StartCall || helper.Role == plan.RunCall) && helper.Of == n.Index {
			add(helper.Args)
		}
	}
	return wanted, body.Args != nil && !body.Env || body.Source == plan.Input || body.Source == plan.Alias
}

// MethodChoices returns the methods that a start=, run=, stop= or close= of n could name.
func (g *Graph) MethodChoices(n *Node, word string) (choices []Choice) {
	for _, m := range g.Inspector.Methods(g.Value(n).Type) {
		fits := IsEnding(m.Type)
		if word == "start" || word == "run" {
			fits = isBeginning(m.Type)
		}
		if fits && exported(m.Name) {
			choices = append(choices, Choice(m))
		}
	}
	return choices
}

// ConditionChoices returns the bools of inputs that an if= at from could name. Within
// the structs of an input it looks only so deep.
func (g *Graph) ConditionChoices(from *Place) (choices []Choice) {
	const depth = 4
	var visit func(name string, root, t Type, members []string)
	visit = func(name string, root, t Type, members []string) {
		if _, problem := g.boolMember(root, members); problem == nil {
			choices = append(choices, Choice{name, t})
		}
		if len(members) == depth {
			return
		}
		for _, m := range g.members(t) {
			if m.Type.Kind() == Bool || m.Type.Kind() == Func || Deref(m.Type).Kind() == Struct {
				visit(name+"."+m.Name, root, m.Type, append(slices.Clip(members), m.Name))
			}
		}
	}
	for _, input := range g.fieldChoices(from, "if", func(m *Node) bool { return m.Role != plan.Part }) {
		visit(input.Name, input.Type, input.Type, nil)
	}
	return choices
}

// members returns the methods of a variable of type t, and those of its fields that the
// environment's package can read.
func (g *Graph) members(t Type) (members []Choice) {
	if s := Deref(t); s.Kind() == Struct {
		for _, f := range s.Fields() {
			if f.Private == "" || f.Private == g.pkg {
				members = append(members, Choice{f.Name, f.Type})
			}
		}
	}
	for _, m := range g.Inspector.Methods(g.addressed(t)) {
		members = append(members, Choice(m))
	}
	return members
}
