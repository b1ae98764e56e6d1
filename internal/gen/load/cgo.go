package load

import (
	"go/ast"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/tools/go/ast/astutil"
)

// Only cgo can tell what a name of package C stands for. It is slow and needs a
// C compiler, so it is run only for a declaration in which such a name may matter
// to wiring. There, C.int becomes _Ctype_int, as it does for the compiler. Anywhere
// else, and if cgo fails, go/types gives the name an invalid type and no error.

// cgoPrefixes start the names that cgo declares for types, constants, functions
// and, last, for pointers to variables.
var cgoPrefixes = []string{"_Ctype_", "_Ciconst_", "_Cfconst_", "_Csconst_", "_Cfunc_", cgoVariable}

const cgoVariable = "_Cvar_"

// translateC gives the C names in d, outside function bodies, their Go names.
func (p *Package) translateC(d *decl) {
	if !d.file.source.cgo || p.isStandard() || !d.showsC() || !p.readCgoTypes() {
		return
	}
	astutil.Apply(d.syntax, func(c *astutil.Cursor) bool {
		if name, ok := nameInC(c.Node()); ok {
			if translated := p.goName(c.Node().Pos(), name); translated != nil {
				c.Replace(translated)
			}
		}
		_, isBody := c.Node().(*ast.BlockStmt)
		return !isBody
	}, nil)
}

// goName returns the expression for C.name, or nil if cgo has declared none.
func (p *Package) goName(pos token.Pos, name string) ast.Expr {
	for _, prefix := range cgoPrefixes {
		id := &ast.Ident{NamePos: pos, Name: prefix + name}
		switch {
		case p.chunks[id.Name] == nil:
		case prefix == cgoVariable:
			return &ast.StarExpr{Star: pos, X: id}
		default:
			return id
		}
	}
	return nil
}

// nameInC returns x for the expression C.x.
func nameInC(n ast.Node) (string, bool) {
	if sel, ok := n.(*ast.SelectorExpr); ok {
		if id, ok := sel.X.(*ast.Ident); ok && id.Name == "C" {
			return sel.Sel.Name, true
		}
	}
	return "", false
}

// showsC reports whether d has a C name where wiring may come across it. That is
// not in a body, nor in the private members of a type in a file with no wiring.
func (d *decl) showsC() bool {
	isPrivate := func(names ...*ast.Ident) bool {
		return !d.file.Wanted && len(names) > 0 && !slices.ContainsFunc(names, (*ast.Ident).IsExported)
	}
	if fn, ok := d.node.(*ast.FuncDecl); ok && fn.Recv != nil && isPrivate(fn.Name) {
		return false
	}
	found := false
	var visit func(n ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BlockStmt:
			return false
		case *ast.StructType:
			for _, field := range n.Fields.List {
				if !isPrivate(field.Names...) {
					ast.Inspect(field.Type, visit)
				}
			}
			return false
		}
		_, inC := nameInC(n)
		found = found || inC
		return !found
	}
	ast.Inspect(d.syntax, visit)
	return found
}

// readCgoTypes adds to p, once, the declarations that cgo makes for it. It reports
// whether there are any.
func (p *Package) readCgoTypes() bool {
	d := p.key.folder
	if !d.ranCgo {
		d.ranCgo = true
		needsTag := slices.ContainsFunc(d.sources, func(s *source) bool { return s.cgo && s.injectOnly })
		// The compiler will say why it failed.
		if src, err := p.prog.locator.CgoTypes(d.Place, needsTag); err == nil {
			const name = "_cgo_gotypes.go"
			d.cgoTypes = &source{outline: outlineOf(src), name: name, path: filepath.Join(d.Dir, name), src: src}
		}
	}
	if p.cgoTypes == nil && d.cgoTypes != nil {
		p.cgoTypes = newFile(p, d.cgoTypes)
		p.indexFile(p.cgoTypes)
	}
	return p.cgoTypes != nil
}

// NameInC returns the position of the first C.x in the text of node, which is in f.
func (f *File) NameInC(node ast.Node) token.Pos {
	return f.findInC(node, func(string) bool { return true })
}

// NameOnlyHereInC is NameInC for the names that no file of a real build uses. Only
// for the others does such a build declare Go names.
func (f *File) NameOnlyHereInC(node ast.Node) token.Pos {
	return f.findInC(node, func(name string) bool {
		use := regexp.MustCompile(`\bC\.` + regexp.QuoteMeta(name) + `\b`)
		return !slices.ContainsFunc(f.Pkg.key.folder.sources, func(s *source) bool { return s.cgo && !s.injectOnly && use.Match(s.src) })
	})
}

// findInC reads the text, since translateC may have changed the syntax.
func (f *File) findInC(node ast.Node, wanted func(name string) bool) token.Pos {
	if !f.source.cgo {
		return token.NoPos
	}
	l := lexer{src: f.source.src, end: f.tokens.Offset(node.Pos())}
	for l.next(); l.kind != tokEOF && f.pos(l.start) < node.End(); l.next() {
		if !l.is("C") {
			continue
		}
		ahead := l
		ahead.next()
		isSelector := ahead.kind == '.'
		ahead.next()
		if isSelector && wanted(string(ahead.text())) {
			return f.pos(l.start)
		}
	}
	return token.NoPos
}
