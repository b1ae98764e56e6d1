package load

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// Most of what a library's types lead to, they lead to through private members,
// which no other package can name. So in a foreign package, and only there, the
// on-demand load leaves out:
//
//   - an unexported method, unless an interface of that package has one of the
//     same name;
//   - what an unexported field points to, if it is a pointer, slice, map, channel
//     or func. The field keeps its kind, and so its struct keeps its size and
//     stays as comparable as it was.
//
// A member that some declaration selects, as in "var x = y.z", is kept too.

// isForeign reports whether p is in the standard library, the module cache or a
// vendor folder. Such code is taken to compile, and nothing is generated in it.
func (p *Package) isForeign() bool { return p.key.folder.foreign }

// IsOwn reports whether pkg has been loaded and is the user's to edit.
func (p *Program) IsOwn(pkg *types.Package) bool {
	loaded := p.Package(pkg)
	return loaded != nil && !loaded.isForeign()
}

// leavesOut reports whether a field or method of p may be left out.
func (p *Package) leavesOut(member string) bool {
	if member == "" || !p.isForeign() || p.prog.cfg.Full || token.IsExported(member) {
		return false
	}
	if p.mentioned == nil {
		p.mentioned = map[string]bool{}
		for _, f := range p.files {
			maps.Copy(p.mentioned, f.source.mentions)
		}
	}
	return !p.mentioned[member]
}

// findMentions notes the private members that s needs outside function bodies.
func (s *source) findMentions() {
	s.mentions = map[string]bool{}
	for _, at := range s.spans {
		addMentions(s.mentions, s.src[at.first:cmp.Or(at.body, at.end)])
	}
}

// addMentions adds the unexported names that text may select, or may declare
// as the method of an interface. It errs on the side of too many.
func addMentions(names map[string]bool, text []byte) {
	if !maySelectPrivate(text) && !bytes.Contains(text, []byte("interface")) {
		return
	}
	l := lexer{src: text}
	var previous byte
	var word []byte
	inInterface := false
	for l.next(); l.kind != tokEOF; l.next() {
		inInterface = inInterface || l.is("interface")
		if l.kind == tokWord && previous == '.' {
			names[string(l.text())] = true
		} else if l.kind == '(' && previous == tokWord && inInterface {
			names[string(word)] = true
		}
		previous, word = l.kind, l.text()
	}
}

// maySelectPrivate is a quick test for a dot that no capital or digit follows,
// outside comments and literals.
func maySelectPrivate(text []byte) bool {
	l := lexer{src: text}
	for i := l.find(dotStops, 0); i+1 < len(text); i = l.find(dotStops, i+1) {
		if c := text[i+1]; (c < 'A' || c > 'Z') && (c < '0' || c > '9') {
			return true
		}
	}
	return false
}

// withoutPrivate returns st with placeholders for the private fields' types.
func (p *Package) withoutPrivate(st *ast.StructType) *ast.StructType {
	fields := *st.Fields
	fields.List = slices.Clone(fields.List)
	for i, f := range fields.List {
		if len(f.Names) > 0 && !slices.ContainsFunc(f.Names, func(id *ast.Ident) bool { return !p.leavesOut(id.Name) }) {
			fields.List[i] = &ast.Field{Names: f.Names, Type: placeholder(f.Type), Tag: f.Tag}
		}
	}
	return &ast.StructType{Struct: st.Struct, Fields: &fields}
}

// placeholder returns a type of t's kind that refers to nothing, or else t.
func placeholder(t ast.Expr) ast.Expr {
	pos := t.Pos()
	empty := &ast.StructType{Struct: pos, Fields: &ast.FieldList{Opening: pos, Closing: pos}}
	switch t := t.(type) {
	case *ast.StarExpr:
		return &ast.StarExpr{Star: pos, X: empty}
	case *ast.MapType:
		return &ast.MapType{Map: pos, Key: empty, Value: empty}
	case *ast.ChanType:
		return &ast.ChanType{Begin: pos, Dir: t.Dir, Value: empty}
	case *ast.FuncType:
		return &ast.FuncType{Func: pos, Params: empty.Fields}
	case *ast.ArrayType:
		if t.Len == nil {
			return &ast.ArrayType{Lbrack: pos, Elt: empty}
		}
	}
	return t
}

// blamesPlaceholder reports whether an error in d may be one that only a
// placeholder has caused, as the value of a field in a composite literal.
func (d *decl) blamesPlaceholder(pos token.Pos) bool {
	if !d.file.Pkg.isForeign() {
		return false
	}
	for n := range ast.Preorder(d.node) {
		if lit, ok := n.(*ast.CompositeLit); ok && lit.Lbrace < pos && pos < lit.Rbrace {
			return true
		}
	}
	return false
}
