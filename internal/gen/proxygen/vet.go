package proxygen

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/stdmethods"
	"golang.org/x/tools/go/analysis/passes/structtag"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/knot/knot/internal/gen/gosrc"
)

// holdsLock reports whether vet may object to copying a t, in some build of f.
func holdsLock(f *gosrc.File, t types.Type) bool {
	seen := map[types.Type]bool{}
	var holds func(types.Type) bool
	holds = func(t types.Type) bool {
		if seen[t] {
			return false
		}
		seen[t] = true
		switch t := t.(type) {
		case *types.Alias:
			return rivalMayLock(f, t.Obj()) || holds(t.Rhs())
		case *types.Named:
			return rivalMayLock(f, t.Obj()) || isLock(t) || holds(t.Underlying())
		case *types.Array:
			return holds(t.Elem())
		case *types.Struct:
			return slices.ContainsFunc(slices.Collect(t.Fields()), func(v *types.Var) bool { return holds(v.Type()) })
		}
		return false
	}
	return holds(t)
}

// rivalMayLock goes by words, since other builds are not type-checked.
func rivalMayLock(f *gosrc.File, obj *types.TypeName) bool {
	return slices.ContainsFunc(f.Source().Rivals(obj), func(text string) bool {
		return strings.Contains(text, `"sync`) || strings.Contains(text, "noCopy")
	})
}

// isLock reports whether t is a struct that only through a pointer is a sync.Locker.
func isLock(t *types.Named) bool {
	_, isStruct := t.Underlying().(*types.Struct)
	return isStruct && types.Implements(types.NewPointer(t), locker) && !types.Implements(t, locker)
}

var locker = types.NewInterfaceType([]*types.Func{
	types.NewFunc(token.NoPos, nil, "Lock", types.NewSignatureType(nil, nil, nil, nil, nil, false)),
	types.NewFunc(token.NoPos, nil, "Unlock", types.NewSignatureType(nil, nil, nil, nil, nil, false)),
}, nil).Complete()

// vetAcceptsMethod reports whether vet lets a type like receiver declare m. It
// wants the usual signature for names such as ReadByte.
func vetAcceptsMethod(receiver types.Type, m method) bool {
	recv := types.NewParam(token.NoPos, nil, "", receiver)
	sig := types.NewSignatureType(recv, nil, nil, m.sig.Params(), m.sig.Results(), m.sig.Variadic())
	name := ast.NewIdent(m.name)
	info := &types.Info{Defs: map[*ast.Ident]types.Object{name: types.NewFunc(token.NoPos, nil, m.name, sig)}}
	return accepts(stdmethods.Analyzer, &ast.FuncDecl{Recv: &ast.FieldList{}, Name: name, Type: &ast.FuncType{Params: &ast.FieldList{}}}, info)
}

// vetAcceptsLiterals reports whether vet accepts the struct and interface literals
// that spelling t repeats.
func vetAcceptsLiterals(f *gosrc.File, t types.Type) bool {
	var parts []types.Type
	switch t := t.(type) {
	case *types.Alias:
		parts = slices.Collect(t.TypeArgs().Types())
		if f.CheckObject(t.Obj()) != nil { // it is written out
			parts = []types.Type{t.Rhs()}
		}
	case *types.Named:
		parts = slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		parts = []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		parts = []types.Type{t.Elem()}
	case *types.Signature:
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			parts = append(parts, v.Type())
		}
	case *types.Struct:
		if !vetAcceptsTags(t) {
			return false
		}
		for field := range t.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Interface:
		for m := range t.ExplicitMethods() {
			if !vetAcceptsMethod(t, method{m.Name(), m.Signature()}) {
				return false
			}
			parts = append(parts, m.Type())
		}
	}
	return !slices.ContainsFunc(parts, func(part types.Type) bool { return !vetAcceptsLiterals(f, part) })
}

func vetAcceptsTags(t *types.Struct) bool {
	literal := &ast.StructType{Fields: &ast.FieldList{}}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{literal: {Type: t}}}
	spec := &ast.TypeSpec{Name: ast.NewIdent("_"), Type: literal}
	return accepts(structtag.Analyzer, &ast.GenDecl{Tok: token.TYPE, Specs: []ast.Spec{spec}}, info)
}

// accepts runs one of vet's analyzers on decl, and reports whether it is silent.
func accepts(a *analysis.Analyzer, decl ast.Decl, info *types.Info) bool {
	files := []*ast.File{{Name: ast.NewIdent("p"), Decls: []ast.Decl{decl}}}
	silent := true
	_, err := a.Run(&analysis.Pass{
		Analyzer: a, Fset: token.NewFileSet(), Files: files, Pkg: types.NewPackage("p", "p"), TypesInfo: info,
		ResultOf: map[*analysis.Analyzer]any{a.Requires[0]: inspector.New(files)},
		Report:   func(analysis.Diagnostic) { silent = false },
	})
	return silent && err == nil
}
