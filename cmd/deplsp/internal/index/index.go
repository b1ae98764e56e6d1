// Package index answers an editor's questions about the wiring of one folder. It copies
// what the generator has decided, since the generator's own results last only until its
// next run.
package index

import (
	"go/types"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// An Index describes the environments, injectors and directives of a folder. It holds for
// as long as the files that they depend on stay the same.
type Index struct {
	graphs   []diagram.Graph
	takers   []taker
	mentions []mention
	meant    map[mentionKey]declaration // see remember
}

// A taker is a parameter of a constructor, or a field of a view or of a filled struct.
type taker struct {
	at    diag.Pos
	graph int
	gets  diag.Pos // the field of its component, or else the provider
}

// New indexes f, which the generator has read from tree. former is the last index of that
// folder, or a zero one.
func New(f *pipeline.Folder, tree *text.Tree, former *Index) *Index {
	b := builder{Index: new(Index), folder: f, tree: tree}
	for _, env := range f.Envs {
		b.addEnv(env)
		b.graphs = append(b.graphs, env.Diagram())
	}
	for _, pkg := range f.Wire {
		for _, in := range pkg.Injectors() {
			served := bindings(in.Graph)
			for _, a := range in.Arguments {
				b.addTaker(pkg.Pos(a.Taker), source(in.Graph, served, a.Node))
			}
			b.graphs = append(b.graphs, in.Graph)
		}
		b.addFieldNames(pkg)
	}
	b.addDirectives()
	b.remember(former)
	return b.Index
}

// Emptied returns an index that answers nothing, and remembers what x does.
func (x *Index) Emptied() *Index { return &Index{meant: x.meant} }

// A builder fills an Index.
type builder struct {
	*Index
	folder *pipeline.Folder
	tree   *text.Tree
}

// addTaker adds one to the graph that is to be added next.
func (b *builder) addTaker(at, gets diag.Pos) {
	if at.File != "" && gets.File != "" {
		b.takers = append(b.takers, taker{at, len(b.graphs), gets})
	}
}

func (b *builder) addEnv(env pipeline.Env) {
	g := env.Graph
	for _, n := range g.Nodes {
		params := parameters(env, n)
		for i, a := range n.Args {
			var at diag.Pos
			if i < params.Len() {
				at = b.pos(params.At(i))
			}
			b.addArg(env, n, a, at)
		}
		if n.Stored() {
			b.addTag(env, n.Place, n)
		}
	}
	for _, module := range g.Modules {
		b.addTag(env, module, nil)
	}
}

// addArg adds what n's parameter or field at a position gets.
func (b *builder) addArg(env pipeline.Env, n *graph.Node, a graph.Arg, at diag.Pos) {
	g := env.Graph
	if a.Field != nil {
		at = a.Field.Pos
		b.addViewTag(env, g.Subject(n), a.Field)
	}
	if a.Kind == graph.Component || a.Kind == graph.LazyHandle {
		b.addTaker(at, g.Subject(g.Nodes[a.Node]).Pos())
	}
	for _, field := range a.Fields {
		b.addArg(env, n, field, diag.Pos{})
	}
}

// parameters returns those of the function or the method that n calls, or nil.
func parameters(env pipeline.Env, n *graph.Node) *types.Tuple {
	var called types.Object
	if n.Role == plan.StartCall || n.Role == plan.RunCall {
		called = member(env, gotype.Types(n.Type), env.Graph.MethodName(n))
	} else if n.Level() == 0 {
		if origin := env.Origin(n); origin != nil {
			called = origin.Object()
		}
	}
	// A method expression also takes its receiver, so its parameters do not line up.
	if fn, ok := called.(*types.Func); ok && fn.Signature().Params().Len() == len(n.Args) {
		return fn.Signature().Params()
	}
	return nil
}

// member returns the field or the method of a variable of type t, or nil.
func member(env pipeline.Env, t types.Type, name string) types.Object {
	obj, _, _ := types.LookupFieldOrMethod(t, true, env.Type.Pkg(), name)
	return obj
}

// pos returns where obj is declared. It is zero for nil.
func (b *builder) pos(obj types.Object) diag.Pos {
	if obj == nil {
		return diag.Pos{}
	}
	return b.folder.Program.Pos(obj.Pos())
}

// source returns where the provider of node i of an injector is, or its parameter. served
// has the bindings of g.
func source(g diagram.Graph, served map[int]int, i int) diag.Pos {
	if to, isBinding := served[i]; isBinding {
		return source(g, served, to)
	}
	n := g.Nodes[i]
	if n.Provider != "" {
		return n.ProviderPos
	}
	return n.Pos
}

// A Cursor is a place in the present text of a file.
type Cursor struct {
	File   *text.File
	Offset int

	line int // as Go counts
}

// At returns the Cursor at an offset of f.
func At(f *text.File, offset int) Cursor { return Cursor{f, offset, f.GoPos(offset).Line} }

// on returns the name that starts at pos, and whether c is on it.
func (c Cursor) on(pos diag.Pos) (words.Span, bool) {
	if pos.Line != c.line || pos.File != c.File.Path {
		return words.Span{}, false
	}
	span := words.NameAt(c.File.Bytes, c.File.GoOffset(pos))
	return span, span.Has(c.Offset)
}

// Definitions returns the declaration that the name in a tag or a directive at c means, or
// the components that the parameter at c gets.
func (x *Index) Definitions(c Cursor) (found []diag.Pos) {
	for _, m := range x.mentions {
		if m.has(c) && m.target.File != "" {
			found = append(found, m.target)
		}
	}
	for _, t := range x.takers {
		if _, ok := c.on(t.at); ok {
			found = append(found, t.gets)
		}
	}
	return found
}
