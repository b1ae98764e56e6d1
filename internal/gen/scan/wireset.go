package scan

import (
	"cmp"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// addWire adds the providers of a google/wire set or injector. From here on they
// follow the rules of environments.
func (r *listReader) addWire(m mention, listed []wire.Listed, problems diag.Problems) {
	r.problems = append(r.problems, problems...)
	for _, w := range listed {
		p, problems := r.s.fromWire(m, w)
		r.add(&r.provide, p, "", problems)
	}
}

func (s *Scanner) fromWire(m mention, w wire.Listed) (*graph.Provider, diag.Problems) {
	o := &Origin{name: w.Name, pos: w.Pos, key: w.ID, Listing: Listing{Pos: w.At, Set: w.Set, Wire: true}}
	o.Expr = func(f *gosrc.File, args []string) (string, error) {
		err := w.Reachable(f)
		keep := func(text string, e error) string { err = cmp.Or(err, e); return text }
		text := w.Expr(args, wire.Speller{
			Type:   func(t types.Type) string { return keep(f.Type(t)) },
			Object: func(obj types.Object) string { return keep(f.Object(obj)) },
			Struct: gosrc.StructLiteral,
		})
		return text, err
	}
	if w.Kind == wire.Func {
		o.object, o.callee = w.Func, callee{object: w.Func, typeArgs: slices.Collect(w.TypeArgs.Types())}
		if w.Receiver != nil {
			o.callee = callee{receiver: w.Receiver, members: []types.Object{w.Func}}
		}
		if w.Receiver == nil || w.TypeArgs.Len() == 0 { // a callee cannot spell a generic method
			o.key, _ = o.callee.spell(qualifier((*types.Package).Path)) // as under env.Provide
			o.Func = func(f *gosrc.File) (string, error) { return o.callee.spell(f) }
		}
		return s.constructor(m, o, s.types.Of(w.Signature).Signature(), graph.NewProvider)
	}
	p := &graph.Provider{Origin: o, Kind: graph.Borrows, Result: s.types.Of(w.Result)}
	for _, t := range w.Params {
		p.Params = append(p.Params, s.types.Of(t))
	}
	switch w.Kind {
	case wire.Bind:
		p.Kind = graph.Binds
	case wire.Struct:
		p.Kind = graph.Builds
	}
	return p, nil
}
