package doubt

import (
	"go/token"
	"go/types"
	"path/filepath"
	"slices"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// Unneeded returns, for each of envs, a warning for each function that it lists and
// that none of them needs. envs are all the environments of a package and its tests.
//
// It speaks only of functions that no other environment can come by: those that a
// use= names, and those in lists that only the package's directives lead to.
func Unneeded(prog *load.Program, envs []Env) []diag.Problems {
	needed := map[diag.Pos]map[string]bool{} // by listing and provider; variants share positions
	for _, e := range envs {
		if !slices.ContainsFunc(e.Listed, func(p *graph.Provider) bool { return !p.Origin.(*scan.Origin).Listing.Wire }) {
			continue // wire's providers get no warning
		}
		wanted := wantedProviders(e.Graph)
		for _, p := range e.Listed {
			o := p.Origin.(*scan.Origin)
			if needed[o.Listing.Pos] == nil {
				needed[o.Listing.Pos] = map[string]bool{}
			}
			needed[o.Listing.Pos][o.Key()] = needed[o.Listing.Pos][o.Key()] || wanted[o.Key()]
		}
	}
	warnings := make([]diag.Problems, len(envs))
	for i, e := range envs {
		private := map[*types.Var]bool{}
		for _, p := range e.Listed {
			o := p.Origin.(*scan.Origin)
			if o.Listing.Wire || needed[o.Listing.Pos][o.Key()] {
				continue
			}
			list := o.Listing.List
			if _, known := private[list]; !known && list != nil {
				private[list] = isPrivate(prog, e, list, envs)
			}
			if private[list] || list == nil && filepath.Dir(o.Listing.Pos.File) == filepath.Dir(e.Pos.File) {
				warnings[i] = append(warnings[i], diag.Problem{
					Pos: o.Listing.Pos, Text: o.Name() + " is never called: nothing needs its " + p.Result.String(),
					Fix: `remove it, give its result a field, or call it for its effect from a field tagged dep:"invoke=…"`,
				})
			}
		}
	}
	return warnings
}

// wantedProviders returns the keys of the providers that g may call, or has overridden.
func wantedProviders(g *graph.Graph) map[string]bool {
	keys := map[string]bool{}
	for i, wanted := range g.Wanted() {
		for _, p := range []*graph.Provider{g.Nodes[i].Provider, g.Nodes[i].Overridden} {
			if p == nil || !wanted {
				continue
			}
			if o, ok := p.Origin.(*scan.Origin); ok {
				keys[o.Key()] = true
			}
		}
	}
	return keys
}

// isPrivate reports whether envs are all that can use list, which e uses.
func isPrivate(prog *load.Program, e Env, list *types.Var, envs []Env) bool {
	if list.Pkg() != e.Type.Pkg() {
		return false
	}
	// The list and those that include it, by name, which is the same in every variant.
	around := map[string]bool{}
	for _, other := range envs {
		for _, named := range other.Lists {
			if slices.ContainsFunc(named.Includes, func(v *types.Var) bool { return v.Name() == list.Name() }) {
				for _, v := range named.Includes {
					around[v.Name()] = true
				}
			}
		}
	}
	pkg := prog.Package(list.Pkg())
	for pending, seen := []string{list.Name()}, map[string]bool{}; len(pending) > 0; pending = pending[1:] {
		name := pending[0]
		if seen[name] {
			continue
		}
		seen[name] = true
		users, ok := pkg.UsersOf(name)
		if !ok || token.IsExported(name) || slices.ContainsFunc(users, func(user string) bool { return !around[user] }) {
			return false
		}
		pending = append(pending, users...)
	}
	return true
}
