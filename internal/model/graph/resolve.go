package graph

import (
	"fmt"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// An Arg is what a parameter, or a field of a view or a filled struct, gets.
type Arg struct {
	Kind   ArgKind
	Type   Type
	Node   int    // for Component and LazyHandle
	Field  *Field // if it is a field
	Fields []Arg  // for View
	Named  bool   // a with= or a name= chose Node
}

// An ArgKind says what an argument is.
type ArgKind uint8

// The kinds of argument.
const (
	Absent       ArgKind = iota // an optional field or a variadic parameter with nothing to get
	Component                   // the value of Node
	LazyHandle                  // a dep.Lazy for Node
	BuildContext                // the build's context
	EnvHandle                   // a dep.Env
	OpenEnv                     // the pointer to the environment
	Original                    // the value that a decorator is given
	View                        // a struct, or a pointer to one, made of Fields
)

// resolve finds what n needs, now that it has a source.
func (g *Graph) resolve(n *Node) {
	if !n.Sound() || len(n.Needs) > 0 || n.Args != nil {
		return
	}
	r := resolver{g: g, n: n, self: n}
	switch {
	case n.Source == plan.Group:
		g.gather(n)
	case n.Source == plan.Alias && n.Provider == nil:
		g.alias(n)
	case n.Source == plan.Fill:
		r.readWith()
		n.Args = []Arg{r.view(n.Type, nil)}
		r.finish()
	case n.Source == plan.Call || n.Source == plan.Alias:
		r.readWith()
		r.call(n.Provider)
		r.finish()
	}
}

// field returns the component that a tag of n names, or fails n.
func (g *Graph) field(n *Node, word, name string) *Node {
	found, problem := g.Referent(n.Place, word, name)
	if problem != nil {
		g.failTag(n, word, name, problem.Fix, "%s", problem.Text).from(problem)
		return nil
	}
	return g.Value(found)
}

func (g *Graph) alias(n *Node) {
	switch from := g.field(n, "from", n.Tags().From); {
	case from == nil:
	case from.Place == n.Place:
		g.fail(n, "name another field", "from=%s names the field itself", n.Tags().From).about("from")
	case !from.Type.AssignableTo(n.Type):
		p := g.failTag(n, "from", n.Tags().From, "name another field, or change the type", "%s is not assignable to %s", from.Type, n.Type)
		p.Notes = NearMisses(n.Type, []Type{from.Type}, g.Inspector)
	default:
		n.Of, n.Needs = from.Index, []plan.Edge{{To: from.Index}}
	}
}

// A resolver finds the arguments of one constructor.
type resolver struct {
	g      *Graph
	n      *Node
	self   *Node   // the component that asks: n, or the one that n helps
	with   []*Node // not used yet
	unread bool    // a with= names nothing, and may have been meant for what is not found
	views  []int   // the views being filled
	fields int     // how many fields of views have been seen
}

// A site is a parameter, or a field below one, that wants a component.
type site struct {
	outer *site
	param int
	field *Field
	owner Type // of field
	tags  *tag.Tags
}

func (r *resolver) readWith() {
	for _, name := range r.n.Tags().With {
		if w := r.g.field(r.n, "with", name); w != nil {
			r.with = append(r.with, w)
			r.n.With = append(r.n.With, w.Index)
		} else {
			r.unread = true
		}
	}
}

func (r *resolver) finish() {
	n := r.n
	if n.Source == plan.Alias && len(n.Needs) > 0 && !n.Replaced {
		n.Of = n.Needs[0].To
	}
	if n.Active() {
		r.g.linking.unused[n.Index] = r.with
	} else {
		r.g.failUnused(n, r.with)
	}
}

// failUnused fails n for the with= components that nothing has taken.
func (g *Graph) failUnused(n *Node, unused []*Node) {
	// A dep.Env may ask for them later, and an override need not want them.
	if n.Env || n.Replaced || !n.Sound() {
		return
	}
	for _, w := range unused {
		taker := "no field of " + n.Type.String()
		switch {
		case n.Provider != nil:
			taker = "no parameter of " + n.Provider.String()
		case n.Source != plan.Fill:
			taker = "no parameter of its methods"
		}
		g.failTag(n, "with", w.Name, "remove the tag", "%s is left to take %s", taker, w.Type)
	}
}

func (r *resolver) call(p *Provider) {
	r.n.Args = make([]Arg, len(p.Params))
	r.n.Needs = make([]plan.Edge, 0, len(p.Params))
	for i, t := range p.Params {
		if p.Kind == Decorates && i == p.Original {
			r.n.Args[i] = Arg{Kind: Original, Type: t}
			continue
		}
		at := site{param: i + 1, tags: &noTags}
		if p.Variadic && i == len(p.Params)-1 {
			at.tags = &tag.Tags{Optional: true}
		}
		r.n.Args[i] = r.arg(t, at)
	}
}

func (r *resolver) arg(t Type, at site) Arg {
	g, n := r.g, r.n
	a := Arg{Type: t, Field: at.field}
	switch {
	case at.tags.Name != "":
	case IsContext(t):
		return r.context(a)
	case isEnv(t):
		a.Kind, n.Env = EnvHandle, true
		return a
	case t.Kind() == Pointer && t.Elem().ID() == g.Type.ID():
		a.Kind, n.Open = OpenEnv, true
		return a
	}

	want, edge := t, plan.Plain
	if elem := LazyElem(t); elem != nil && len(g.hidden[t.ID()]) == 0 {
		want, edge = elem, plan.Lazy
	}
	unused := len(r.with)
	chosen, candidates, ok := r.choose(want, at)
	named := at.tags.Name != "" || len(r.with) < unused
	// What asks for a view or an option of its own type does not mean itself.
	if chosen != nil && (chosen == r.self || chosen.Index == r.self.Twin) && (at.tags.Optional || IsView(t) && !funcOrRecord(t)) {
		chosen = nil
	}
	switch {
	case !ok, chosen == nil && r.unread:
	case !named && r.guessesInput(t, chosen):
		r.missing(want, at)
	case chosen != nil:
		a.Kind, a.Node, a.Named = Component, g.as(chosen, want).Index, named
		if edge == plan.Lazy {
			a.Kind = LazyHandle
		}
		n.Needs = append(n.Needs, plan.Edge{To: a.Node, Kind: edge, Optional: at.tags.Optional})
	case len(candidates) > 0:
		r.ambiguous(want, at, candidates)
	case IsView(t) && !slices.Contains(r.views, Deref(t).ID()):
		outer := at
		a = r.view(t, &outer)
		a.Field = at.field
	case !at.tags.Optional:
		r.missing(want, at)
	}
	return a
}

// guessesInput reports whether t is a parameter of an injector in use=, and the
// environment has nothing that was meant for it. chosen is what the rule has found.
func (r *resolver) guessesInput(t Type, chosen *Node) bool {
	finder := r.g.linking.finder
	if finder == nil || chosen != nil && (chosen.Type.ID() == t.ID() || chosen.Tags().Input || chosen.Tags().Default) {
		return false
	}
	return len(r.g.byType[t.ID()]) == 0 && finder.InjectorTaking(t) != ""
}

// choose applies name=, with= and the rule. It is not ok if it has failed the
// node.
func (r *resolver) choose(t Type, at site) (chosen *Node, candidates []*Node, ok bool) {
	g := r.g
	if name := at.tags.Name; name != "" {
		found, problem := g.Referent(r.self.Place, "name", name)
		switch {
		case problem != nil && problem.Cause == ErrMissing && at.tags.Optional: //nolint:errorlint // never wrapped
			return nil, nil, true
		case problem != nil:
			r.fail(at, problem.Fix, "name=%s: %s", name, problem.Text).inView(at.field, "name", problem)
		case !g.Value(found).Type.AssignableTo(t):
			r.fail(at, "name another field, or change the type", "name=%s: %s is not assignable to %s", name, g.Value(found).Type, t).
				inView(at.field, "name", new(diag.Problem))
		default:
			return g.Value(found), nil, true
		}
		return nil, nil, false
	}
	for i, w := range r.with {
		if w.Type.AssignableTo(t) {
			r.with = slices.Delete(r.with, i, i+1)
			return w, nil, true
		}
	}
	q := Query{Type: t, Self: r.self, Module: r.n.Module}
	if at.field != nil {
		q.Name = at.field.Name
	}
	chosen, candidates = g.Select(q)
	return chosen, candidates, true
}

// view fills the exported fields of the struct that t is or points to.
func (r *resolver) view(t Type, outer *site) Arg {
	a, s := Arg{Kind: View, Type: t}, Deref(t)
	r.views = append(r.views, s.ID())
	defer func() { r.views = r.views[:len(r.views)-1] }()
	fields := s.Fields()
	for i := range fields {
		f := &fields[i]
		if r.fields++; r.fields > MaxComponents || len(r.views) > MaxDepth {
			if !r.n.broken {
				r.g.reject(r.n, "ask for fewer components", "its views have more than %d fields or %d levels", MaxComponents, MaxDepth)
			}
			r.n.broken = true
			break
		}
		tags, problem := tag.Parse(f.Tag, tag.View)
		at := site{outer: outer, field: f, owner: s, tags: &tags}
		switch {
		case problem != nil:
			r.fail(at, problem.Fix, "%s", problem.Text).inView(f, problem.Word, problem)
		case f.Private != "" && tags.Present && !tags.Skip:
			r.fail(at, "export it", "the unexported field %s cannot be set", f.Name)
		case f.Private == "" && !tags.Skip:
			a.Fields = append(a.Fields, r.arg(f.Type, at))
		}
	}
	return a
}

// fail fails the node, with notes that lead to the site.
func (r *resolver) fail(at site, fix, format string, args ...any) *recorded {
	const most = 100
	if len(r.n.Problems) >= most {
		return &recorded{}
	}
	p := r.g.fail(r.n, fix, format, args...)
	verb := "wanted by "
	for s := &at; s != nil; s, verb = s.outer, "in " {
		if s.field != nil {
			p.Notes = append(p.Notes, verb+diag.At("field "+s.field.Name+" of "+shortStruct(s.owner), s.field.Pos))
		} else {
			p.Notes = append(p.Notes, fmt.Sprintf("%sparameter %d of %s", verb, s.param, r.n.Provider))
		}
	}
	return p
}

// inView is from for a problem with a word in the tag of a view's field.
func (p *recorded) inView(field *Field, word string, problem *diag.Problem) {
	p.from(problem)
	p.Word, p.WordAt = word, field.Pos
	if p.Change != nil {
		p.Change.At = field.Pos
	}
}

func shortStruct(t Type) string {
	if _, name := t.Name(); name == "" {
		return "struct{…}"
	}
	return t.String()
}
