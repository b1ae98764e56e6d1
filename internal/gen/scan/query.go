package scan

import (
	"go/types"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/graph"
)

// This file answers questions about the source of an environment that has been linked.

// File returns the file in whose scope the tag of n is written.
func (e *Env) File(n *graph.Node) *load.File { return e.finder.fileOf(n.Place) }

// Ref returns the name by which a tag of n can mean obj.
func (e *Env) Ref(n *graph.Node, obj types.Object) string { return refIn(e.File(n), obj) }

// Origin returns the source of the provider of n, or nil if it has none. For a field of
// a parent, that takes linking the parent.
func (e *Env) Origin(n *graph.Node) *Origin {
	if n.Level() == 0 {
		if p := e.Graph.Body(n).Provider; p != nil {
			o, _ := p.Origin.(*Origin)
			return o
		}
		return nil
	}
	holder := e.Graph.Nodes[n.Of]
	named, ok := types.Unalias(gotype.Types(graph.Deref(holder.Type))).(*types.Named)
	if !ok || holder.Place == nil || !holder.Place.Parent {
		return nil
	}
	s := e.finder.Scanner
	d := s.directiveOn(named.Obj())
	if d.directive == nil || d.verb != "env" {
		return nil
	}
	file, _ := s.prog.Decl(named.Obj())
	parent, _ := s.env(file, d) // its own package reports its problems
	if parent == nil {
		return nil
	}
	own, _ := parent.Graph.Named(strings.TrimPrefix(n.Place.String(), holder.Place.String()+"."), nil)
	if own == nil {
		return nil
	}
	return parent.Origin(own)
}

// Object returns what a name in a tag or a directive of f means, or nil. Type arguments
// play no part.
func (s *Scanner) Object(f *load.File, name string) types.Object {
	r := parseRef(name)
	pkgs, _ := mention{file: f}.scopes(r) // none, after a problem
	return s.lookupIn(pkgs, r.name)
}
