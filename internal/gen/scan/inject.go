package scan

import (
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"regexp"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// injectTag is set while depgen reads source, and never in a real build.
const injectTag = "wireinject"

const injectFix = "move it, with its type, to a file whose constraint does not mention " + injectTag

// ForInjectors reports whether f is read by depgen but left out of real builds.
func ForInjectors(f *load.File) bool { return needsInject(f.Constraint) }

func needsInject(x constraint.Expr) bool {
	switch x := x.(type) {
	case *constraint.AndExpr:
		return needsInject(x.X) || needsInject(x.Y)
	case *constraint.OrExpr:
		return needsInject(x.X) && needsInject(x.Y)
	case *constraint.TagExpr:
		return x.Tag == injectTag
	}
	return false
}

var withoutInject = regexp.MustCompile(`(?m)^//go:build [^|\n]*!` + injectTag + `\b[^|\n]*$`)

// Unreadable reports the directives of an inactive file that no tags could make
// active, because its constraint asks for !wireinject.
func Unreadable(path string, src []byte) (problems diag.Problems) {
	if !withoutInject.Match(src) {
		return nil
	}
	fset := token.NewFileSet()
	f, err := parser.ParseFile(fset, path, src, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil || ast.IsGenerated(f) {
		return nil
	}
	for _, d := range directives(f) {
		if at := fset.PositionFor(d.pos, false); d.directive != nil {
			problems = append(problems, diag.Problem{
				Pos:  diag.Pos{File: path, Line: at.Line, Column: at.Column},
				Text: prefix + d.verb + " is in a file that depgen cannot read: it sets the tag " + injectTag, Fix: injectFix,
			})
		}
	}
	return problems
}
