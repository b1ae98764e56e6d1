package wire

import (
	"go/types"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/model/plan"
)

// This file answers an editor's questions about what has been read.

// A FieldName is a string in wire.Struct or wire.FieldsOf that is to name a field.
type FieldName struct {
	Pos    diag.Pos   // of its opening quote
	Struct types.Type // whose field it is
	Field  *types.Var // nil if there is none of that name
}

// Choices returns the fields that n could name.
func (n FieldName) Choices() (fields []*types.Var) {
	for i, field := range fieldsOf(n.Struct) {
		if field.Name() != "_" && !prevented(n.Struct, i) {
			fields = append(fields, field)
		}
	}
	return fields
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
				graph.Nodes[index[n]].Closed = plan.Closing{Owned: true, Cleanup: true}.String()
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
