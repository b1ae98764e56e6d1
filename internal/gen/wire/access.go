package wire

import (
	"errors"
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/load"
)

// accessFrom returns a file that serves only to ask what pkg may name.
func accessFrom(prog *load.Program, pkg *load.Package) *gosrc.File {
	f := gosrc.NewFile(pkg.Types, func(string) bool { return false })
	f.UseCheck(prog.CheckBuilt)
	return f
}

// Reachable returns nil if f may hold what Expr returns, and else the reason.
func (p Provider) Reachable(f *gosrc.File) error {
	for _, field := range p.fields {
		if err := reachable(f, field); err != nil {
			return err
		}
	}
	switch p.Kind {
	case Func:
		for t := range p.TypeArgs.Types() {
			if err := f.CheckType(t); err != nil {
				return err
			}
		}
		return reachable(f, p.Func)
	case Struct:
		return f.CheckType(p.structType())
	case Value:
		return p.value.reachable(f)
	}
	return nil
}

// reachable returns nil if x means the same at the top level of f.
func (x excerpt) reachable(f *gosrc.File) error {
	for n := range ast.Preorder(x.node) {
		switch n := n.(type) {
		case *ast.Ident:
			if err := reachable(f, x.prog.Info.Uses[n]); err != nil {
				return err
			}
		case *ast.CompositeLit:
			if err := x.reachableFields(f, n); err != nil {
				return err
			}
		}
	}
	return nil
}

func reachable(f *gosrc.File, obj types.Object) error {
	if _, qualifier := obj.(*types.PkgName); obj == nil || qualifier {
		return nil
	}
	if obj.Parent() != nil {
		return f.CheckObject(obj)
	}
	if !f.Sees(obj) {
		return errors.New(obj.Name() + " is not exported by package " + obj.Pkg().Name())
	}
	return nil
}

// reachableFields checks the fields that a literal without keys sets.
func (x excerpt) reachableFields(f *gosrc.File, lit *ast.CompositeLit) error {
	t := x.prog.Info.TypeOf(lit)
	if t == nil || len(lit.Elts) == 0 {
		return nil
	}
	if ptr, ok := t.Underlying().(*types.Pointer); ok {
		t = ptr.Elem()
	}
	if _, keyed := lit.Elts[0].(*ast.KeyValueExpr); keyed || !isStruct(t) {
		return nil
	}
	for _, field := range fieldsOf(t) {
		if err := reachable(f, field); err != nil {
			return err
		}
	}
	return nil
}
