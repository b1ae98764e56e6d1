package load

import (
	"go/ast"
	"go/types"
)

// Methods returns the methods called name that p's files declare in every build,
// on concrete types and in named interfaces.
func (p *Package) Methods(name string) []*types.Func {
	var methods []*types.Func
	for _, f := range p.Files() {
		if buildsIf(f.Constraint, f.source.cgo) != nil {
			continue
		}
		for _, decl := range f.Syntax.Decls {
			for _, receiver := range receiversOf(name, decl) {
				if obj := p.Lookup(receiver); obj != nil {
					member, _, _ := types.LookupFieldOrMethod(obj.Type(), true, p.Types, name)
					if method, ok := member.(*types.Func); ok {
						methods = append(methods, method)
					}
				}
			}
		}
	}
	return methods
}

// receiversOf returns the types for which decl declares the method name.
func receiversOf(name string, decl ast.Decl) []string {
	var receivers []string
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Name.Name == name && decl.Recv.NumFields() > 0 {
			receivers = append(receivers, baseName(decl.Recv.List[0].Type))
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok && listsMethod(spec.Type, name) {
				receivers = append(receivers, spec.Name.Name)
			}
		}
	}
	return receivers
}

func listsMethod(t ast.Expr, name string) bool {
	if t, ok := t.(*ast.InterfaceType); ok {
		for _, field := range t.Methods.List {
			if len(field.Names) == 1 && field.Names[0].Name == name {
				return true
			}
		}
	}
	return false
}
