package scan

import (
	"go/ast"
	"go/token"
	"unicode"
	"unicode/utf8"

	"github.com/knot/knot/internal/model/diag"
)

// A placed is a directive, or the problem of a comment that was meant as one.
type placed struct {
	*directive
	problem *diag.Problem
	pos     token.Pos
	spec    *ast.TypeSpec // the type that it is in the doc comment of, or nil
}

// directives returns those of f, in order.
func directives(f *ast.File) []placed {
	docs := map[*ast.CommentGroup]*ast.TypeSpec{}
	for _, decl := range f.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.TYPE {
			for _, s := range d.Specs {
				spec := s.(*ast.TypeSpec)
				if docs[spec.Doc] = spec; len(d.Specs) == 1 {
					docs[d.Doc] = spec
				}
			}
		}
	}
	var found []placed
	for _, group := range f.Comments {
		for _, c := range group.List {
			if d, problem := parseDirective(c.Text); d != nil || problem != nil {
				found = append(found, placed{d, problem, c.Pos(), docs[group]})
			}
		}
	}
	return found
}

// generatedName returns the name of what is generated for the type called name:
// NewApp for App, and newApp for app.
func generatedName(verb, name string) string {
	if !token.IsExported(name) {
		return lowerFirst(verb) + upperFirst(name)
	}
	return verb + name
}

func upperFirst(s string) string {
	c, size := utf8.DecodeRuneInString(s)
	return string(unicode.ToUpper(c)) + s[size:]
}

func lowerFirst(s string) string {
	c, size := utf8.DecodeRuneInString(s)
	return string(unicode.ToLower(c)) + s[size:]
}

func isName(s string) bool { return token.IsIdentifier(s) && s != "_" && s != "init" && s != "main" }
