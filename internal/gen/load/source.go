package load

import (
	"bytes"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A Source tells what go/types does not keep of declarations: how they are
// written, and what stands in their place on other platforms or under other tags.
type Source struct {
	prog   *Program
	within constraint.Expr
	rivals map[types.Object][]string
}

// Source returns the Source for the builds that satisfy within, which may be nil.
func (p *Program) Source(within constraint.Expr) *Source {
	return &Source{prog: p, within: within, rivals: map[types.Object][]string{}}
}

// Base returns B for a type that is declared as "type A B" or "type A B[T]", and
// otherwise nil.
func (s *Source) Base(obj *types.TypeName) types.Type {
	file, node := s.prog.Decl(obj)
	spec, ok := node.(*ast.TypeSpec)
	if !ok {
		return nil
	}
	name := ast.Unparen(spec.Type)
	switch e := name.(type) {
	case *ast.IndexExpr:
		name = e.X
	case *ast.IndexListExpr:
		name = e.X
	}
	switch name.(type) {
	case *ast.Ident, *ast.SelectorExpr:
		tv, _ := file.Check(name) // an error there is the type's own
		return tv.Type
	}
	return nil
}

// Constrained reports whether some build leaves out the file that declares obj.
func (s *Source) Constrained(obj types.Object) bool {
	d := s.prog.declOf(obj)
	if d == nil {
		return false
	}
	needs := buildsIf(d.file.Constraint, d.file.source.cgo)
	return needs != nil && satisfiable(and(s.within, &constraint.NotExpr{X: needs}))
}

// Rivals returns the declarations that other builds have in place of obj, a type
// or a constant, where they differ. Each is its tokens, with quoted import paths
// for the names of packages.
func (s *Source) Rivals(obj types.Object) []string {
	rivals, known := s.rivals[obj]
	if known || !s.Constrained(obj) {
		return rivals
	}
	own := s.prog.declOf(obj).file
	text := tokensOf(obj.Name(), own.source.src)
	for _, other := range own.Pkg.key.folder.everyFile() {
		if other.pkg != own.Pkg.Name || other.test && own.Pkg.Variant == Plain || !other.declares(obj.Name()) {
			continue
		}
		if rival := tokensOf(obj.Name(), other.src); rival != text && satisfiable(and(s.within, buildsIf(other.constraint, other.cgo))) {
			rivals = append(rivals, rival)
		}
	}
	s.rivals[obj] = rivals
	return rivals
}

// buildsIf returns the constraint of a file, with the one that importing C adds.
func buildsIf(x constraint.Expr, cgo bool) constraint.Expr {
	if cgo {
		return and(x, &constraint.TagExpr{Tag: "cgo"})
	}
	return x
}

func (s *source) declares(name string) bool {
	return slices.ContainsFunc(s.spans, func(at span) bool { return at.method == "" && slices.Contains(at.names, name) })
}

// ImportNames returns the names that any file of p's folder, active or not, may
// give to an import. No name at package level can be one of them.
func (p *Package) ImportNames() map[string]bool {
	names := map[string]bool{}
	for _, s := range p.key.folder.everyFile() {
		l := lexer{src: s.src[:s.header]}
		for l.next(); l.kind != tokEOF; l.next() {
			names[likelyName(strings.Trim(string(l.text()), "\"`"))] = true
		}
	}
	return names
}

// Mentions reports whether any file of p, active or not, has this text.
func (p *Package) Mentions(text string) bool {
	p.key.folder.seenWhole = true
	return slices.ContainsFunc(p.key.folder.everyFile(), func(s *source) bool {
		return p.holds(s) && bytes.Contains(s.src, []byte(text))
	})
}

// tokensOf returns the declaration of name in src, as Rivals does. Those of the
// other types and constants of src that it leads to come after it.
func tokensOf(name string, src []byte) string {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.SkipObjectResolution)
	first := declarationOf(name, file)
	if err != nil || first == nil {
		return string(src)
	}
	var tokens []string
	imports := map[string]string{}
	for _, spec := range file.Imports {
		switch as := importedAs(spec); as {
		case ".":
			tokens = append(tokens, spec.Path.Value)
		case "":
			imports[likelyName(importPath(spec))] = spec.Path.Value
		default:
			imports[as] = spec.Path.Value
		}
	}
	nodes, seen := []ast.Node{first}, map[string]bool{name: true}
	for i := 0; i < len(nodes); i++ {
		l := lexer{src: src[fset.Position(nodes[i].Pos()).Offset:fset.Position(nodes[i].End()).Offset]}
		for l.next(); l.kind != tokEOF; l.next() {
			if last := len(tokens) - 1; l.kind == '.' && imports[tokens[last]] != "" {
				tokens[last] = imports[tokens[last]]
			}
			if l.kind != ';' {
				tokens = append(tokens, string(l.text()))
			}
		}
		spec, isType := nodes[i].(*ast.TypeSpec)
		if !isType {
			continue
		}
		references(spec.Type, false, func(other, _ string) {
			if seen[other] {
				return
			}
			seen[other] = true
			if node := declarationOf(other, file); node != nil {
				nodes = append(nodes, node)
			}
		})
	}
	return strings.Join(tokens, " ")
}

// declarationOf returns the spec of a type, or the whole declaration of a
// constant, or nil.
func declarationOf(name string, file *ast.File) ast.Node {
	for _, decl := range file.Decls {
		group, ok := decl.(*ast.GenDecl)
		if !ok {
			continue
		}
		for _, spec := range group.Specs {
			if !slices.ContainsFunc(idents(spec), func(id *ast.Ident) bool { return id.Name == name }) {
				continue
			}
			if group.Tok == token.TYPE {
				return spec
			}
			return group
		}
	}
	return nil
}
