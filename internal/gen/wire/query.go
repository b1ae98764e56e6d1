package wire

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
)

// This file answers an editor's questions about what has been read.

// A FieldName is a string in wire.Struct or wire.FieldsOf that is to name a field.
type FieldName struct {
	Pos     diag.Pos   // of its opening quote
	Struct  types.Type // whose field it is
	Field   *types.Var // nil if there is none of that name
	Choices []*types.Var
}

// noteFieldName records that e names field i of the struct t, or none if i is negative.
func (r *reader) noteFieldName(e ast.Expr, t types.Type, i int) {
	name := FieldName{Pos: r.prog.Pos(e.Pos()), Struct: t}
	for j, field := range fieldsOf(t) {
		if j == i {
			name.Field = field
		}
		if field.Name() != "_" && !prevented(t, j) {
			name.Choices = append(name.Choices, field)
		}
	}
	r.named = append(r.named, name)
}

// Pos returns where obj is declared, which p has led to.
func (p *Package) Pos(obj types.Object) diag.Pos { return p.reader.prog.Pos(obj.Pos()) }

// FieldNames returns those in the injectors and the sets that have been read.
func (p *Package) FieldNames() []FieldName { return p.reader.named }

// An Injector is the graph of one that could be solved, with its arguments.
type Injector struct {
	Graph     diagram.Graph
	Arguments []Argument
}

// An Argument says what a parameter of a provider gets, or a field that wire.Struct sets.
type Argument struct {
	Taker *types.Var
	Node  int // an index into the nodes of the graph
}

// Injectors is Diagrams with more detail.
func (p *Package) Injectors() (injectors []Injector) {
	for k, graph := range p.Diagrams(false) {
		in, detailed := p.injectors[k], Injector{Graph: graph}
		index := map[*node]int{}
		for i, n := range slices.Concat(in.inputs, in.steps) {
			index[n] = i
		}
		for _, n := range in.steps {
			if n.results().cleanup != noCleanup {
				graph.Nodes[index[n]].Closed = "by its cleanup"
			}
			for i, need := range n.needs {
				if taker := n.taker(i); taker != nil {
					detailed.Arguments = append(detailed.Arguments, Argument{taker, index[need]})
				}
			}
		}
		injectors = append(injectors, detailed)
	}
	return injectors
}

// taker returns the declaration of what takes argument i of p, or nil.
func (p Provider) taker(i int) *types.Var {
	switch {
	case p.Kind == Struct:
		return p.fields[i]
	case p.Kind != Func:
		return nil
	case p.Receiver == nil:
		return p.Func.Signature().Params().At(i)
	case i == 0:
		return p.Func.Signature().Recv()
	}
	return p.Func.Signature().Params().At(i - 1)
}
