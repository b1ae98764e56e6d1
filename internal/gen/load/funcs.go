package load

import (
	"go/ast"
	"go/types"
	"slices"
)

// Funcs returns, in source order, the functions of p whose declarations keep picks.
func (p *Package) Funcs(keep func(*ast.FuncDecl) bool) (funcs []types.Object) {
	var names []string
	for _, f := range p.Files() {
		for _, decl := range f.Syntax.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && keep(fn) {
				names = append(names, fn.Name.Name)
			}
		}
	}
	p.Need(names...)
	for _, name := range names {
		if fn, ok := p.Lookup(name).(*types.Func); ok {
			funcs = append(funcs, fn)
		}
	}
	return funcs
}

// Giving returns the functions of p whose first result may be assignable to t, as far as
// can be told without checking them all.
func (p *Package) Giving(t types.Type) []types.Object {
	name := ""
	if declared := declaredType(t); declared != nil && !types.IsInterface(t) {
		name = declared.Name()
	}
	return p.Funcs(func(fn *ast.FuncDecl) bool {
		if fn.Type.Results.NumFields() == 0 || p.isForeign() && !fn.Name.IsExported() {
			return false
		}
		mentioned := name == "" || !p.isForeign() // the user's own may have an alias
		references(fn.Type.Results.List[0], false, func(first, member string) {
			mentioned = mentioned || first == name || member == name
		})
		return mentioned
	})
}

// OnlyFuncGiving returns the function that gives a t and takes none, in user or in the package
// of t. It returns nil unless user can call exactly one such. A library is not searched: its
// one function may well be for a special case.
func (p *Program) OnlyFuncGiving(t types.Type, user *Package) types.Object {
	declared := declaredType(t)
	if declared == nil {
		return nil
	}
	found := user.Giving(t)
	if home := p.Package(declared.Pkg()); p.IsOwn(declared.Pkg()) && home.Path != user.Path {
		found = append(found, slices.DeleteFunc(home.Giving(t), func(fn types.Object) bool { return !fn.Exported() })...)
	}
	found = slices.DeleteFunc(found, func(fn types.Object) bool {
		sig := fn.Type().(*types.Signature)
		for param := range sig.Params().Variables() {
			if types.Identical(param.Type(), t) {
				return true
			}
		}
		file, _ := p.Decl(fn)
		mayBeInjector := file == nil || file.InjectOnly()
		return mayBeInjector || sig.Results().Len() == 0 || !types.Identical(sig.Results().At(0).Type(), t)
	})
	if len(found) != 1 {
		return nil
	}
	return found[0]
}

// declaredType returns the declaration of T, for t = T or *T, or nil.
func declaredType(t types.Type) *types.TypeName {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj()
	}
	return nil
}
