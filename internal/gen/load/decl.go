package load

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/token"
	"sort"

	"github.com/knot/knot/internal/model/diag"
)

// A decl is the least that can be checked by itself: a function, one spec of a
// type or var declaration, or a whole const declaration, since its specs lean
// on those above them.
type decl struct {
	file   *File
	chunk  *chunk
	node   ast.Node // *ast.FuncDecl, *ast.TypeSpec, *ast.ValueSpec or *ast.GenDecl
	syntax ast.Decl // node, as go/types is given it

	reached         bool
	literalsChecked bool
	errors          []typeError
}

// A typeError is a mistake that go/types found.
type typeError struct {
	pos token.Pos
	diag.Problem
}

func (d *decl) blame(errs ...typeError) {
	if len(errs) > 0 {
		d.errors = append(d.errors, errs...)
		d.file.Pkg.faulty.Store(true)
	}
}

// mayHaveBrackets is false only if d has no array type and no instance of a generic one.
func (d *decl) mayHaveBrackets() bool {
	c := d.chunk
	end := cmp.Or(c.body, c.end)
	return c.isAdded() || bytes.IndexByte(d.file.source.src[c.start:end], '[') >= 0
}

// split returns the decls that make up syntax.
func (c *chunk) split(syntax ast.Decl) []*decl {
	switch s := syntax.(type) {
	case *ast.FuncDecl:
		return []*decl{{file: c.file, chunk: c, node: s, syntax: s}}
	case *ast.GenDecl:
		if s.Tok == token.CONST {
			return []*decl{{file: c.file, chunk: c, node: s, syntax: s}}
		}
		if s.Tok == token.IMPORT {
			return nil
		}
		decls := make([]*decl, len(s.Specs))
		for i, spec := range s.Specs {
			decls[i] = &decl{file: c.file, chunk: c, node: spec, syntax: s}
			if len(s.Specs) > 1 {
				decls[i].syntax = &ast.GenDecl{TokPos: s.TokPos, Tok: s.Tok, Specs: s.Specs[i : i+1]}
			}
		}
		return decls
	}
	return nil
}

// idents returns the names that node declares.
func idents(node ast.Node) []*ast.Ident {
	switch n := node.(type) {
	case *ast.FuncDecl:
		return []*ast.Ident{n.Name}
	case *ast.TypeSpec:
		return []*ast.Ident{n.Name}
	case *ast.ValueSpec:
		return n.Names
	case *ast.GenDecl:
		var all []*ast.Ident
		for _, spec := range n.Specs {
			all = append(all, idents(spec)...)
		}
		return all
	}
	return nil
}

// keys returns the names that lead to d: those it declares, or for a method
// its receiver's type. As for go/types, an empty receiver makes no method.
func (d *decl) keys() []string {
	if fn, ok := d.node.(*ast.FuncDecl); ok && fn.Recv.NumFields() > 0 {
		return []string{baseName(fn.Recv.List[0].Type)}
	}
	var keys []string
	for _, id := range idents(d.node) {
		keys = append(keys, id.Name)
	}
	return keys
}

// baseName returns T for T, *T or T[P], and "" for any other type.
func baseName(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e.Name
	case *ast.StarExpr:
		return baseName(e.X)
	case *ast.IndexExpr:
		return baseName(e.X)
	case *ast.IndexListExpr:
		return baseName(e.X)
	}
	return ""
}

// nodeAt returns d's node, or for constants the spec at pos.
func (d *decl) nodeAt(pos token.Pos) ast.Node {
	group, ok := d.node.(*ast.GenDecl)
	if !ok {
		return d.node
	}
	i := sort.Search(len(group.Specs), func(i int) bool { return group.Specs[i].Pos() > pos })
	return group.Specs[max(0, i-1)]
}

// containing returns the one of decls, which are in order, that holds pos.
func containing(decls []*decl, pos token.Pos) *decl {
	i := sort.Search(len(decls), func(i int) bool { return decls[i].node.Pos() > pos }) - 1
	if i < 0 || pos > decls[i].node.End() {
		return nil
	}
	return decls[i]
}
