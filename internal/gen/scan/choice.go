package scan

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/graph"
)

// This file says which names a tag or a directive could have.

// A Choice is a declaration, with the name by which a tag or a directive can mean it.
type Choice struct {
	Ref    string
	Object types.Object
}

// Constructors returns the functions that a new= of n could name. It searches the package
// of the tag, those that its file imports, that of the field's type, and more, which are
// import paths.
func (e *Env) Constructors(n *graph.Node, more []string) []Choice {
	file, want := e.File(n), gotype.Types(e.Graph.Value(n).Type)
	for _, name := range typeNames(want) {
		more = append(slices.Clip(more), name.Pkg().Path())
	}
	return e.finder.choices(file, more, func(pkg *load.Package) []types.Object {
		return slices.DeleteFunc(pkg.Giving(want), func(fn types.Object) bool {
			p, _, problems := e.finder.try(mention{file: file}, fn, want)
			return p == nil || len(problems) > 0 || givesAnything(fn, want)
		})
	})
}

// givesAnything reports whether fn is a generic function that fits want only as it would fit
// any type, or any interface. Such a one is hardly ever meant.
func givesAnything(fn types.Object, want types.Type) bool {
	sig := fn.Type().(*types.Signature)
	_, isParam := types.Unalias(deref(sig.Results().At(0).Type())).(*types.TypeParam)
	named, _ := types.Unalias(want).(*types.Named)
	return isParam || sig.TypeParams().Len() > 0 && types.IsInterface(want) && (named == nil || named.TypeArgs().Len() == 0)
}

// Invocations returns the functions that an invoke= of n could name, from the package of
// the tag and those of the user's own that its file imports.
func (e *Env) Invocations(n *graph.Node) []Choice {
	s := e.finder.Scanner
	return s.choices(e.File(n), nil, func(pkg *load.Package) []types.Object {
		if !s.isUsers(pkg) {
			return nil
		}
		found := pkg.Funcs(func(fn *ast.FuncDecl) bool { return isName(fn.Name.Name) && fn.Type.Results.NumFields() < 2 })
		return slices.DeleteFunc(found, func(fn types.Object) bool {
			return !graph.AtMostAnError(s.types.Of(fn.Type()).Signature().Results)
		})
	})
}

// Usable returns what a use= in f could name: the lists and the sets of its package and of
// the user's own that it imports, and their functions that have the form of a constructor.
func (s *Scanner) Usable(f *load.File) []Choice {
	return s.ownDeclarations(f, func(obj types.Object) bool {
		if _, isType := obj.(*types.TypeName); isType {
			return false
		}
		if !isFunc(obj.Type()) {
			return wire.IsSet(obj) || isOption(obj.Type())
		}
		p, problem := graph.NewProvider(&Origin{}, s.types.Of(obj.Type()).Signature())
		return problem == nil && !isOption(gotype.Types(p.Result))
	})
}

// Callables returns the types of those packages that a //dep:proxy in f could name. A
// //dep:fake can name the interfaces among them.
func (s *Scanner) Callables(f *load.File) []Choice {
	return s.ownDeclarations(f, func(obj types.Object) bool {
		_, isType := obj.(*types.TypeName)
		return isType && !s.isStub(obj) && graph.Callable(s.types.Of(obj.Type()))
	})
}

func (s *Scanner) ownDeclarations(f *load.File, keep func(types.Object) bool) []Choice {
	return s.choices(f, nil, func(pkg *load.Package) (found []types.Object) {
		if !s.isUsers(pkg) {
			return nil
		}
		names := namesFor(f, pkg)
		pkg.Need(names...)
		for _, name := range names {
			if obj := pkg.Lookup(name); obj != nil && keep(obj) {
				found = append(found, obj)
			}
		}
		return found
	})
}

// isUsers leaves knot out, which a replace directive may make look like the user's own.
func (s *Scanner) isUsers(pkg *load.Package) bool {
	return s.prog.IsOwn(pkg.Types) && pkg.Module != graph.Module
}

// choices returns what search finds, and f can name, in the package of f, in those that
// f imports, and in those with more import paths.
func (s *Scanner) choices(f *load.File, more []string, search func(*load.Package) []types.Object) (choices []Choice) {
	pkgs := []*load.Package{f.Pkg}
	var paths []string
	for _, spec := range f.Syntax.Imports {
		paths = append(paths, importPath(spec))
	}
	for _, path := range append(paths, more...) {
		pkg, err := f.Import(path)
		if err != nil || slices.Contains(pkgs, pkg) || pkg.Name == "main" {
			continue
		}
		if imports(f.Syntax, path) || importChain(pkg, f.Pkg) == nil {
			pkgs = append(pkgs, pkg)
		}
	}
	from := spellerFor(f)
	for _, pkg := range pkgs {
		for _, obj := range search(pkg) {
			if _, err := from.Object(obj); err == nil {
				choices = append(choices, Choice{refIn(f, obj), obj})
			}
		}
	}
	return choices
}
