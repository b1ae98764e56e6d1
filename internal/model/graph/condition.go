package graph

import (
	"cmp"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// An ifTag is an if= as it is written, on a field or on a module.
type ifTag struct {
	text   string
	field  string // that has the tag
	module string // where its names are looked up
	pos    diag.Pos
}

// A condition is an if= that has been resolved.
type condition struct {
	path string // from the environment, so the same for every way to write it
	not  bool
	node int // that decides it; None for that of a parent's field
}

func (c condition) String() string {
	if c.not {
		return "!" + c.path
	}
	return c.path
}

func (c condition) same(other condition) bool { return c.path == other.path && c.not == other.not }

// excludes reports whether two lists of conditions can never hold together.
func excludes(a, b []condition) bool {
	return slices.ContainsFunc(a, func(c condition) bool {
		c.not = !c.not
		return slices.ContainsFunc(b, c.same)
	})
}

// linkConditions resolves the if= tags of n and of its modules.
func (g *Graph) linkConditions(n *Node) {
	g.hasConditions = true
	for _, written := range n.Place.If {
		c, problem := g.condition(written, n.Level())
		if problem == nil {
			n.conditions = append(n.conditions, c)
			continue
		}
		subject := g.Label(n)
		if written.module != n.Module {
			subject = g.Name + "." + written.field // a module
		}
		problem.Pos, problem.Text = written.pos, subject+": if="+written.text+": "+problem.Text
		problem.Word = "if"
		g.Problems = append(g.Problems, *problem)
	}
}

// condition resolves a tag of the environment at level. For the environment's own
// it adds the node that decides it, unless that is there.
func (g *Graph) condition(written ifTag, level int) (condition, *diag.Problem) {
	path, not := strings.CutPrefix(written.text, "!")
	input, members, problem := g.InputAt(strings.Split(path, "."), written.module, level)
	if problem != nil && level > 0 {
		return condition{written.module + path, not, plan.None}, nil // the parent's own build reports it
	}
	if problem != nil {
		return condition{}, problem
	}
	c := condition{strings.Join(append([]string{input.Place.Selector}, members...), "."), not, plan.None}
	if level > 0 {
		return c, nil
	}
	for _, n := range slices.Backward(g.Nodes) {
		if n.Role != plan.Condition {
			break
		}
		if n.Name == c.path {
			c.node = n.Index
			return c, nil
		}
	}
	member, problem := g.boolMember(input.Type, members)
	if problem != nil {
		return c, problem
	}
	n := g.add(plan.Condition, c.path, input.Type, nil)
	n.Source, n.Of, n.Reads, n.Needs = plan.Call, input.Index, member, []plan.Edge{{To: input.Index}}
	c.node = n.Index
	return c, nil
}

// InputAt returns the input, or the part of one, that the longest start of a path
// names, and the rest of the path.
func (g *Graph) InputAt(path []string, module string, level int) (*Node, []string, *diag.Problem) {
	for k := len(path); k > 0; k-- {
		found := g.named(strings.Join(path[:k], "."), module, g.visibleTo("if", level))
		if len(found) == 1 {
			return found[0], path[k:], nil
		}
	}
	n, problem := g.namedFrom(path[0], module, nil)
	if problem == nil {
		problem = &diag.Problem{
			Text: g.Label(n) + " is not an input, and a condition is decided before anything is built",
			Fix:  `name a bool field or method of a field that is tagged dep:"input"`,
		}
	}
	return nil, nil, problem
}

// boolMember follows names from a value of type t to a bool field or method.
func (g *Graph) boolMember(t Type, names []string) (*plan.Member, *diag.Problem) {
	const fix = "name a bool field, or an exported method that takes nothing and returns a bool"
	member := new(plan.Member)
	for k, name := range names {
		member.Selector += "." + name
		fields := fieldNamed(t, name)
		last := k == len(names)-1
		if last && g.Inspector == nil && fields == nil {
			member.Method = name // generated code calls it, so the compiler has checked it
			return member, nil
		}
		if method := g.methodOfVariable(t, name); last && method != nil {
			sig := method.Signature()
			if sig.Generic {
				return nil, &diag.Problem{Text: "the method has type parameters", Fix: fix}
			}
			if len(sig.Params) > 0 || len(sig.Results) != 1 || sig.Results[0].Kind() != Bool {
				return nil, &diag.Problem{Text: "the method is a " + method.String(), Fix: fix}
			}
			member.Method, member.Defined = name, !Is(sig.Results[0], "", "bool")
			return member, nil
		}
		if fields == nil {
			respelt, change := diag.Respell(name, g.memberNames(t))
			return nil, &diag.Problem{Text: t.String() + " has no field or exported method " + name, Fix: cmp.Or(respelt, fix), Change: change}
		}
		for _, f := range fields {
			member.Index, t = append(member.Index, f.Index), f.Type
		}
		if owner := fields[len(fields)-1].Private; owner != "" && g.pkg != "" && owner != g.pkg {
			return nil, &diag.Problem{Text: "the field " + name + " is not exported by package " + owner, Fix: "export it, or add a method that returns it"}
		}
	}
	if t.Kind() != Bool && g.Inspector != nil {
		return nil, &diag.Problem{Text: "it has type " + t.String() + ", not bool", Fix: fix}
	}
	member.Defined = !Is(t, "", "bool")
	return member, nil
}

// methodOfVariable returns the type of an exported method that can be called on
// a variable of type t, or nil.
func (g *Graph) methodOfVariable(t Type, name string) Type {
	if g.Inspector == nil || !exported(name) {
		return nil
	}
	return MethodType(g.addressed(t), name, g.Inspector)
}

// addressed returns the type whose methods can be called on a variable of type t.
func (g *Graph) addressed(t Type) Type {
	if t.Kind() == Pointer || t.Kind() == Interface {
		return t
	}
	return g.Inspector.PointerTo(t)
}

// fieldNamed returns the way to a field of the struct that t is or points to,
// through the embedded fields that promote it, or nil.
func fieldNamed(t Type, name string) []Field {
	type route struct {
		t      Type
		fields []Field
	}
	seen := map[int]bool{}
	for queue := []route{{t: t}}; len(queue) > 0; queue = queue[1:] {
		s := Deref(queue[0].t)
		if s.Kind() != Struct || seen[s.ID()] {
			continue
		}
		seen[s.ID()] = true
		for _, f := range s.Fields() {
			fields := append(slices.Clip(queue[0].fields), f)
			if f.Name == name {
				return fields
			}
			if f.Embedded {
				queue = append(queue, route{f.Type, fields})
			}
		}
	}
	return nil
}

// memberNames returns those of the fields and methods of t.
func (g *Graph) memberNames(t Type) []string {
	var names []string
	if s := Deref(t); s.Kind() == Struct {
		for _, f := range s.Fields() {
			names = append(names, f.Name)
		}
	}
	if g.Inspector != nil {
		for _, m := range g.Inspector.Methods(t) {
			names = append(names, m.Name)
		}
	}
	return names
}
