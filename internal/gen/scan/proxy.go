package scan

import (
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// proxies returns what //dep:proxy asks for t. A proxy is registered under one
// type, so for a generic t there is one for each instance that the package's
// source writes out.
func (s *Scanner) proxies(f *load.File, d placed, t namedType) ([]Proxy, diag.Problems) {
	pos := s.prog.Pos(d.pos)
	if !graph.Callable(s.types.Of(t.Type)) {
		return nil, s.problem(d.pos, "name an interface with methods, a func type or a struct of funcs", "%sproxy: %s is not callable", prefix, t.name)
	}
	if typeParams(t.Type).Len() == 0 {
		return []Proxy{{pos, t.Type}}, nil
	}
	var found []Proxy
	for _, file := range f.Pkg.Files() {
		ast.Inspect(s.whole(file), func(n ast.Node) bool {
			e, _ := n.(ast.Expr)
			if generic, args := splitIndex(e); len(args) > 0 && lastName(generic) == t.name {
				// One that mentions a type parameter or a local type has problems here.
				if tv, problems := file.Check(e); len(problems) == 0 && tv.IsType() && sameOrigin(tv.Type, t.Type) {
					found = append(found, Proxy{pos, tv.Type})
				}
			}
			return true
		})
	}
	if len(found) == 0 {
		return nil, s.problem(d.pos, "name an instance, as in "+prefix+"proxy "+t.name+"[User]", "%sproxy: %s is generic, and the package has no instance of it", prefix, t.name)
	}
	return found, nil
}

// typeParams returns those of t that have no arguments yet.
func typeParams(t types.Type) *types.TypeParamList {
	type generic interface {
		TypeParams() *types.TypeParamList
		TypeArgs() *types.TypeList
	}
	if g, ok := t.(generic); ok && g.TypeArgs().Len() == 0 {
		return g.TypeParams()
	}
	return nil
}

func sameOrigin(a, b types.Type) bool {
	x, _ := types.Unalias(a).(*types.Named)
	y, _ := types.Unalias(b).(*types.Named)
	return x != nil && y != nil && x.Origin() == y.Origin()
}

func lastName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	}
	return ""
}

// splitIndex takes F[A, B] apart. Any other expression has no arguments.
func splitIndex(e ast.Expr) (ast.Expr, []ast.Expr) {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return ast.Unparen(e.X), []ast.Expr{e.Index}
	case *ast.IndexListExpr:
		return ast.Unparen(e.X), e.Indices
	}
	return e, nil
}
