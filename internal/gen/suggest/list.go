package suggest

import (
	"bytes"
	"go/ast"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/model/diag"
)

// This file adds to lists of fields, arguments and imports, and removes from them.

// appendTo adds to the call n, or to the struct type whose name n is.
func (f *file) appendTo(n ast.Node, change diag.Change) (edits []diag.Edit) {
	if call, ok := n.(*ast.CallExpr); ok {
		edits = f.appendArgument(call, change.Append)
	}
	for other := range ast.Preorder(f.syntax) {
		if spec, ok := other.(*ast.TypeSpec); ok && spec.Name == n {
			if st, ok := spec.Type.(*ast.StructType); ok {
				edits = f.appendField(st.Fields, change.Append)
			}
		}
	}
	if edits == nil {
		return nil
	}
	var imports []diag.Edit
	for _, im := range change.Imports {
		imports = append(imports, f.addImport(im)...)
	}
	return append(imports, edits...)
}

func (f *file) appendField(fields *ast.FieldList, field string) []diag.Edit {
	if start, indent, first := f.startsLine(fields.Closing); first {
		return f.replace(start, start, indent+"\t"+field+"\n")
	}
	if len(fields.List) == 0 {
		return f.replace(fields.Closing, fields.Closing, field)
	}
	end := fields.List[len(fields.List)-1].End()
	return f.replace(end, end, "; "+field)
}

func (f *file) appendArgument(call *ast.CallExpr, argument string) []diag.Edit {
	if start, indent, first := f.startsLine(call.Rparen); first {
		return f.replace(start, start, indent+"\t"+argument+",\n")
	}
	if len(call.Args) == 0 {
		return f.replace(call.Rparen, call.Rparen, argument)
	}
	end := call.Args[len(call.Args)-1].End()
	return f.replace(end, end, ", "+argument)
}

// removeArgument removes n, with its comma, from the call whose argument it is.
func (f *file) removeArgument(n ast.Node) []diag.Edit {
	for other := range ast.Preorder(f.syntax) {
		call, ok := other.(*ast.CallExpr)
		if !ok {
			continue
		}
		i := slices.IndexFunc(call.Args, func(arg ast.Expr) bool { return arg == n })
		if i < 0 {
			continue
		}
		start, _, first := f.startsLine(n.Pos())
		rest, _, _ := bytes.Cut(f.src[f.tokens.Offset(n.End()):], []byte("\n"))
		code, _, _ := bytes.Cut(rest, []byte("//"))
		switch {
		case first && string(bytes.TrimSpace(code)) == ",":
			return f.replace(start, n.End()+token.Pos(len(rest)+1), "")
		case i+1 < len(call.Args):
			return f.replace(n.Pos(), call.Args[i+1].Pos(), "")
		case i > 0:
			return f.replace(call.Args[i-1].End(), n.End(), "")
		}
		return f.replace(n.Pos(), call.Rparen, "")
	}
	return nil
}

// addImport puts im where gofmt would leave it: in order, among the imports that are most
// like it. A blank import of the package gives way to it.
func (f *file) addImport(im diag.Import) []diag.Edit {
	path, text := strconv.Quote(im.Path), im.String()
	var last *ast.GenDecl
	var nearest *ast.ImportSpec // of those that have a line of their own in parentheses
	for _, decl := range f.syntax.Decls {
		group, ok := decl.(*ast.GenDecl)
		if !ok || group.Tok != token.IMPORT {
			continue
		}
		last = group
		for _, spec := range group.Specs {
			spec := spec.(*ast.ImportSpec)
			if spec.Path.Value == path && spec.Name != nil && spec.Name.Name == "_" {
				return f.replace(spec.Pos(), spec.End(), text)
			}
			ownLine := group.Lparen.IsValid() && f.line(group.Lparen) < f.line(spec.Pos()) && f.line(spec.End()) < f.line(group.Rparen)
			if ownLine && (nearest == nil || isNearer(path, spec.Path.Value, nearest.Path.Value)) {
				nearest = spec
			}
		}
	}
	switch {
	case last == nil:
		return f.insertBelow(f.syntax.Name.End(), "\nimport "+text+"\n")
	case nearest == nil:
		return f.insertBelow(last.End(), "import "+text+"\n")
	case locate.HasDomain(nearest.Path.Value) && !locate.HasDomain(path):
		return f.insertAbove(nearest, "\t"+text+"\n\n")
	case locate.HasDomain(path) && !locate.HasDomain(nearest.Path.Value):
		return f.insertBelow(nearest.End(), "\n\t"+text+"\n")
	case path < nearest.Path.Value:
		return f.insertAbove(nearest, "\t"+text+"\n")
	}
	return f.insertBelow(nearest.End(), "\t"+text+"\n")
}

// isNearer reports whether path belongs beside a rather than beside b, which comes before
// a in the file. All three are quoted.
func isNearer(path, a, b string) bool {
	if locate.HasDomain(a) != locate.HasDomain(b) {
		return locate.HasDomain(a) == locate.HasDomain(path)
	}
	if locate.HasDomain(a) != locate.HasDomain(path) {
		return !locate.HasDomain(a) // the standard library comes first
	}
	if x, y := sharedElements(path, a), sharedElements(path, b); x != y {
		return x > y
	}
	return a < path
}

func sharedElements(a, b string) (n int) {
	x, y := strings.Split(a, "/"), strings.Split(b, "/")
	for n < min(len(x), len(y)) && x[n] == y[n] {
		n++
	}
	return n
}

func (f *file) insertAbove(spec *ast.ImportSpec, lines string) []diag.Edit {
	pos := spec.Pos()
	if spec.Doc != nil {
		pos = spec.Doc.Pos()
	}
	start := f.tokens.LineStart(f.line(pos))
	return f.replace(start, start, lines)
}

// insertBelow adds lines after the one that pos is on, which must not be the last.
func (f *file) insertBelow(pos token.Pos, lines string) []diag.Edit {
	start := f.tokens.LineStart(min(f.line(pos)+1, f.tokens.LineCount()))
	return f.replace(start, start, lines)
}

func (f *file) line(pos token.Pos) int { return f.position(pos).Line }

// startsLine reports whether there is only white space before pos on its line, and
// returns the start of that line and that space.
func (f *file) startsLine(pos token.Pos) (start token.Pos, indent string, first bool) {
	start = f.tokens.LineStart(f.line(pos))
	indent = string(f.src[f.tokens.Offset(start):f.tokens.Offset(pos)])
	return start, indent, strings.TrimSpace(indent) == ""
}
