package graph

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// New lays out the components that the struct type t declares. Any struct has a
// layout; what would make it a bad environment is in the result's Problems.
func New(t Type) *Graph {
	g := &Graph{Type: t, byName: map[string][]int{}, byPath: map[string]int{}, byType: map[int][]int{}}
	if g.pkg, g.Name = t.Name(); g.Name == "" {
		g.Name = "struct"
	}
	l := layout{g: g}
	l.fields(t, &Place{Exported: true}, plan.None)
	if l.refused { // what is there would only bring more errors, slowly
		return &Graph{Type: t, Name: g.Name, Problems: g.Problems}
	}
	for _, n := range g.Nodes {
		g.shorten(n)
	}
	return g
}

type layout struct {
	g       *Graph
	open    []int // the structs being laid out, which must not be entered again
	visited int
	refused bool
}

// enter reports whether the fields of t may be laid out below place. If so, the
// caller must call leave.
func (l *layout) enter(t Type, place *Place) bool {
	if l.refused || slices.Contains(l.open, t.ID()) {
		return false
	}
	if len(place.Path) > MaxDepth {
		l.refuse(place, fmt.Sprintf("nests more than %d levels of modules, parents or fields", MaxDepth))
		return false
	}
	l.open = append(l.open, t.ID())
	return true
}

func (l *layout) leave() { l.open = l.open[:len(l.open)-1] }

func (l *layout) refuse(place *Place, text string) {
	l.refused = true
	l.g.Problems = append(l.g.Problems, diag.Problem{
		Pos: place.Path[0].Pos, Text: l.g.Name + " " + text, Fix: "split it into several environments",
	})
}

// below returns the place of field f of the struct at outer, or nil past the
// limit on components.
func (l *layout) below(outer *Place, f Field) (*Place, *diag.Problem) {
	if l.refused {
		return nil, nil
	}
	p := &Place{
		If:       outer.If,
		Place:    plan.Place{Selector: f.Name, Index: append(slices.Clip(outer.Index), f.Index), Pos: f.Pos, Module: outer.Module, Level: outer.Level},
		Path:     append(slices.Clip(outer.Path), f),
		Exported: outer.Exported && f.Private == "",
		Foreign:  outer.Foreign || f.Private != "" && l.g.pkg != "" && f.Private != l.g.pkg,
	}
	if l.visited++; l.visited > MaxComponents {
		l.refuse(p, fmt.Sprintf("has more than %d components", MaxComponents))
		return nil, nil
	}
	var problem *diag.Problem
	if outer.Selector != "" {
		p.Selector = outer.Selector + "." + f.Name
	}
	p.Tags, problem = tag.Parse(f.Tag, tag.Component)
	if p.Tags.If != "" {
		p.If = append(slices.Clip(p.If), ifTag{text: p.Tags.If, field: f.Name, module: p.Module, pos: f.Pos})
	}
	return p, problem
}

// nameBlank names a blank field that is tagged invoke= after its function. Any
// package can have it called, since there is nothing to set.
func (l *layout) nameBlank(p *Place) {
	base := "_(" + strings.ReplaceAll(p.Tags.Invoke, " ", "") + ")"
	prefix := strings.TrimSuffix(p.Selector, "_")
	name := base
	for count := 2; ; count++ {
		if _, taken := l.g.byPath[prefix+name]; !taken {
			break
		}
		name = base + strconv.Itoa(count)
	}
	p.Path[len(p.Path)-1].Name, p.Selector = name, prefix+name
	p.Foreign = false
}

// within returns the place that the fields of the embedded struct at p hang
// from. They are promoted, so the struct's own name need not be exported.
func within(outer, p *Place) *Place {
	in := *p
	in.Module, in.Exported, in.Foreign = p.String()+".", outer.Exported, outer.Foreign
	return &in
}

// fields lays out the environment or module t. Where t belongs to a parent,
// holder is the node that holds that parent.
func (l *layout) fields(t Type, outer *Place, holder int) {
	if !l.enter(t, outer) {
		return
	}
	defer l.leave()
	for _, f := range t.Fields() {
		place, problem := l.below(outer, f)
		switch {
		case place == nil:
			return
		case f.Name == "_":
			if meant := place.Tags.Invoke != "" || problem != nil && strings.Contains(f.Tag, "invoke"); meant && place.Level == 0 {
				l.nameBlank(place)
				l.component(outer, place, holder, problem)
			}
		case place.Tags.Skip && problem == nil:
		case problem == nil && place.isModule():
			if place.Level == 0 {
				l.g.Modules = append(l.g.Modules, place)
			}
			l.fields(f.Type, within(outer, place), holder)
		default:
			l.component(outer, place, holder, problem)
		}
	}
}

// isModule reports whether the fields of the struct at p are components.
func (p *Place) isModule() bool {
	f := p.Field()
	return f.Embedded && f.Type.Kind() == Struct && LazyElem(f.Type) == nil && (!p.Tags.Present || p.Tags.OnlyIf)
}

func (l *layout) component(outer, place *Place, holder int, problem *diag.Problem) {
	g, f, tags := l.g, place.Field(), &place.Tags
	n := l.index(g.add(plan.Declared, place.String(), f.Type, place))
	switch {
	case place.Level > 0:
		n.selects(holder)
	case problem != nil:
		g.reject(n, problem.Fix, "%s", problem.Text).about(problem.Word).from(problem)
		n.broken = true
	case place.Foreign:
		g.reject(n, `export it, or tag it or its module dep:"-"`, "package %s cannot set an unexported field of package %s", g.pkg, f.Private)
		n.broken = true
	case tags.Input:
		n.Source = plan.Input
	}

	value := n
	if t := LazyElem(f.Type); t != nil {
		value = l.index(g.twin(n, plan.Target, t))
		if n.Source == plan.Unset {
			g.delay(n)
		} else {
			g.force(value)
		}
	} else if tags.Lazy && place.Level == 0 {
		g.twin(n, plan.Body, f.Type)
		g.delay(n)
	}
	if place.Level == 0 && problem == nil {
		g.checkTags(value)
	}

	s := Deref(value.Type)
	switch {
	case s.Kind() != Struct:
	case tags.Fields:
		l.parts(s, value)
	case tags.Input && f.Embedded && f.Type.Kind() == Pointer:
		place.Parent = true
		in := within(outer, place)
		in.Level++
		in.If = nil // an input is there whatever the conditions around it
		l.fields(s, in, n.Index)
	}
}

// parts lays out the fields of the struct t, which owner holds.
func (l *layout) parts(t Type, owner *Node) {
	if !l.enter(t, owner.Place) {
		return
	}
	defer l.leave()
	for _, f := range t.Fields() {
		if f.Private != "" {
			continue
		}
		place, _ := l.below(owner.Place, f)
		if place == nil {
			return
		}
		if place.Tags.Skip {
			continue
		}
		// The other tags are those of an environment that has obeyed them.
		place.Tags = tag.Tags{Fields: place.Tags.Fields, Default: place.Tags.Default}
		n := l.index(l.g.add(plan.Part, place.String(), f.Type, place))
		n.selects(owner.Index)
		if s := Deref(f.Type); place.Tags.Fields && s.Kind() == Struct {
			l.parts(s, n)
		}
	}
}

func (l *layout) index(n *Node) *Node {
	g := l.g
	if n.Role != plan.Target {
		g.byPath[n.Place.String()] = n.Index
		name := n.Place.Field().Name
		g.byName[name] = append(g.byName[name], n.Index)
	}
	g.byType[n.Type.ID()] = append(g.byType[n.Type.ID()], n.Index)
	return n
}

func (n *Node) selects(holder int) {
	n.Source, n.Of, n.Needs = plan.Select, holder, []plan.Edge{{To: holder}}
}

func (g *Graph) twin(field *Node, role plan.Role, t Type) *Node {
	n := g.add(role, field.Name, t, field.Place)
	n.Twin, field.Twin, n.broken = field.Index, n.Index, field.broken
	return n
}

// delay makes a lazy or dep.Lazy field get its value from its twin.
func (g *Graph) delay(field *Node) {
	field.Wiring = Wiring{Source: plan.StandIn, Needs: []plan.Edge{{To: field.Twin, Kind: plan.Lazy}}}
	if g.Nodes[field.Twin].Role == plan.Target {
		field.Source = plan.Handle
	}
}

// force makes the T of a dep.Lazy[T] field come from the field.
func (g *Graph) force(target *Node) {
	target.Wiring = Wiring{Source: plan.Force, Needs: []plan.Edge{{To: target.Twin}}}
}

// checkTags rejects the tags that do not suit the type of n.
func (g *Graph) checkTags(n *Node) {
	const callable = "give the field an interface, func or record type"
	tags, t := n.Tags(), n.Type
	before := len(g.Problems)
	switch {
	case n.Role == plan.Target && tags.Lazy:
		g.reject(n, "remove the tag", "a dep.Lazy is lazy without the tag lazy").about("lazy")
	case n.Role == plan.Target && tags.Run != "":
		g.reject(n, "make it a plain "+t.String(), "a dep.Lazy cannot be a runner").about("run")
	case n.Role == plan.Target && tags.Start != "":
		g.reject(n, "make it a plain "+t.String(), "a dep.Lazy cannot be started: it may be built after the others have").about("start")
	case tags.Invoke != "" && (n.Role == plan.Target || t.Kind() != Struct || len(t.Fields()) > 0):
		g.reject(n, "make the field a struct{}, or name a constructor with new=", "tag invoke needs a field of type struct{}, not %s", n.Place.Field().Type).about("invoke")
	case tags.Lazy && !Callable(t):
		g.reject(n, callable+", or make it a dep.Lazy["+t.String()+"]", "tag lazy needs a callable type, and %s is not", t).about("lazy")
	case tags.Local && !Callable(t):
		g.reject(n, callable, "tag local needs a callable type, and %s is not", t).about("local")
	case tags.Global && !IsAdvice(t):
		g.reject(n, "remove the tag", "tag global needs an advice.Advice, not %s", t).about("global")
	case tags.Fields && Deref(t).Kind() != Struct:
		g.reject(n, "remove the tag", "tag fields needs a struct or a pointer to one, not %s", t).about("fields")
	case tags.Fill && Deref(t).Kind() != Struct:
		g.reject(n, "name a constructor with new=", "tag fill needs a struct or a pointer to one, not %s", t).about("fill")
	case tags.All && t.Kind() != Slice && (t.Kind() != Map || !Is(t.Key(), "", "string")):
		g.reject(n, "make the field a []T or a map[string]T", "tag all needs a slice or a map with string keys, not %s", t).about("all")
	}
	if len(g.Problems) > before {
		g.Body(n).broken = true
	}
}

// Body returns the node that holds the constructor of n's field.
func (g *Graph) Body(n *Node) *Node {
	if n.Source == plan.StandIn || n.Source == plan.Handle {
		return g.Nodes[n.Twin]
	}
	return n
}

// shorten drops the modules from n's name if it is clear without them.
func (g *Graph) shorten(n *Node) {
	switch {
	case n.Role == plan.Target || n.Role == plan.Body:
		n.Name = g.Nodes[n.Twin].Name
	case n.Role == plan.Part:
		n.Name = g.Nodes[n.Of].Name + "." + n.Place.Field().Name
	case n.Place.Module != "":
		short := strings.TrimPrefix(n.Name, n.Place.Module)
		if len(g.byName[short]) > MaxDepth {
			return // too common to be clear, and slow to tell
		}
		if found := g.named(short, "", nil); len(found) == 1 && found[0] == n {
			n.Name = short
		}
	}
}
