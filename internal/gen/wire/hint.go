package wire

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/graph"
)

// missingFix says how the injector could come by a t. It proposes only what can be
// written in the injector's file.
func (s *solver) missingFix(t types.Type) string {
	access := accessFrom(s.prog, s.in.file.Pkg)
	canName := func(t types.Type) bool { return access.CheckType(t) == nil }
	implementer := s.implementer(t, canName)
	switch why := access.CheckType(t); {
	case why != nil && implementer != nil && len(s.path) > 0:
		asker := s.path[len(s.path)-1].by.Name
		return fmt.Sprintf("%v, so it cannot be bound here: in place of %s, list a function of your own that takes a %s and calls it",
			why, asker, s.spell(implementer))
	case why != nil:
		return fmt.Sprintf("%v: add a function or a set that provides it, from a package that can name it", why)
	case implementer != nil:
		return fmt.Sprintf("add wire.Bind(new(%s), new(%s)) to wire.Build", s.spell(t), s.spell(implementer)) + s.missingImports(t, implementer)
	}
	fix := "add a provider of " + s.spell(t) + " to wire.Build, or make it a parameter of " + s.in.name
	if wanted := gotype.NewUniverse(s.prog.Pos).Of(t); graph.IsParameterStruct(wanted) {
		params := gotype.Types(graph.Deref(wanted))
		fix = fmt.Sprintf("add wire.Struct(new(%s), %s) to wire.Build, which sets its fields", s.spell(params), settable(params, access)) + s.missingImports(t)
	}
	return fix
}

// settable returns the arguments of wire.Struct that name the fields of t which f can set.
func settable(t types.Type, f *gosrc.File) string {
	var names []string
	for _, field := range fieldsOf(t) {
		if f.Sees(field) {
			names = append(names, strconv.Quote(field.Name()))
		}
	}
	if len(names) == len(fieldsOf(t)) {
		return `"*"`
	}
	return strings.Join(names, ", ")
}

// missingImports returns the end of a fix that mentions ts: the packages that the
// injector's file has yet to import for it.
func (s *solver) missingImports(ts ...types.Type) string {
	var paths []string
	for _, t := range ts {
		types.TypeString(t, func(pkg *types.Package) string {
			quoted := strconv.Quote(pkg.Path())
			imported := slices.ContainsFunc(s.in.file.Syntax.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == pkg.Path() })
			if !imported && pkg.Path() != s.in.file.Pkg.Path && !slices.Contains(paths, quoted) {
				paths = append(paths, quoted)
			}
			return ""
		})
	}
	if paths == nil {
		return ""
	}
	return ", importing " + strings.Join(paths, " and ")
}

// needs reports whether n is made from a t, at any remove.
func (s *solver) needs(n *node, t types.Type, seen map[*node]bool) bool {
	if n == nil || n.param != nil || seen[n] {
		return false
	}
	seen[n] = true
	return slices.ContainsFunc(n.Params, func(param types.Type) bool {
		return types.Identical(param, t) || s.needs(s.table.source(param), t, seen)
	})
}

// implementer returns a provided type that could be bound to t without a cycle, or nil.
func (s *solver) implementer(t types.Type, canName func(types.Type) bool) types.Type {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok || iface.NumMethods() == 0 {
		return nil
	}
	for _, n := range s.table.nodes {
		if types.Implements(n.gives(), iface) && canName(n.gives()) && !s.needs(n, t, map[*node]bool{}) {
			return n.gives()
		}
	}
	return nil
}

// spell returns t as the injector's file writes it.
func (s *solver) spell(t types.Type) string {
	return types.TypeString(t, s.in.file.Qualifier)
}

func (s *solver) nearMisses(t types.Type) []string {
	u := gotype.NewUniverse(s.prog.Pos)
	var have []graph.Type
	for _, n := range s.table.nodes {
		if n.param != nil || n.Kind != Bind {
			have = append(have, u.Of(n.gives()))
		}
	}
	return graph.NearMisses(u.Of(t), have, u)
}
