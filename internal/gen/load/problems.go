package load

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// Problems returns what makes p unreadable for wiring: files of another
// package, and syntax errors outside function bodies. The standard library and
// dependencies that are downloaded or vendored are taken to have none.
func (p *Package) Problems() diag.Problems {
	if p.isForeign() {
		return nil
	}
	var problems diag.Problems
	for _, s := range p.key.folder.sources {
		if p.holds(s) && (s.pkg != p.Name || s.pkg == "") {
			problems = append(problems, p.strayProblem(s))
		}
	}
	for _, f := range p.Files() {
		problems = append(problems, f.problems...)
		bodies := f.forInjectors()
		for i := range f.chunks {
			problems = append(problems, f.chunks[i].problems...)
			if bodies {
				problems = append(problems, f.chunks[i].bodyProblems...)
			}
		}
	}
	return problems.Sorted()
}

var directiveLine = regexp.MustCompile(`(?m)^[ \t]*//dep:`)

// LostDirectives returns the syntax error of f if that has kept a directive from being seen,
// as a quote that is never closed does. To pass over it would remove generated files.
func (f *File) LostDirectives() diag.Problems {
	if f.mistake == nil {
		return nil
	}
	seen := map[int]bool{} // by where the comment starts
	for _, group := range f.Syntax.Comments {
		for _, c := range group.List {
			seen[f.tokens.Offset(c.Pos())] = true
		}
	}
	for _, line := range directiveLine.FindAllIndex(f.source.src, -1) {
		if !seen[line[1]-len("//dep:")] {
			return f.syntaxProblem(f.mistake)
		}
	}
	return nil
}

func (p *Package) strayProblem(s *source) diag.Problem {
	if s.pkg == "" {
		return diag.Problem{
			Pos:  diag.Pos{File: s.path, Line: 1, Column: 1},
			Text: "this file does not begin with a package clause",
			Fix:  "add one, or remove the file",
		}
	}
	l := lexer{src: s.src}
	l.next()
	return diag.Problem{
		Pos:  diag.Pos{File: s.path, Line: 1 + bytes.Count(s.src[:l.start], []byte("\n")), Column: 1},
		Text: fmt.Sprintf("this file is in package %s, but its folder holds package %s", s.pkg, p.Name),
		Fix:  "correct its package clause, or move it",
	}
}

// Problems returns the errors in obj's own declaration that follow from no
// other, such as an undefined name or an import that failed.
func (p *Program) Problems(obj types.Object) diag.Problems {
	if pkg := p.declarer(obj); pkg == nil || pkg.isSound() {
		return nil // which is quicker to tell
	}
	d := p.declOf(obj)
	if d == nil {
		return nil
	}
	if len(d.chunk.problems) > 0 {
		return d.chunk.problems
	}
	return d.file.rootProblems(d.node, false, d.errors)
}

// Sound reports whether [Program.Problems] is empty for all that has been checked so far.
func (p *Program) Sound() bool {
	for _, pkg := range p.packages {
		if !pkg.isSound() {
			return false
		}
	}
	return true
}

func (p *Package) isSound() bool { return len(p.failed) == 0 && !p.faulty.Load() }

// rootProblems returns the failed imports that node uses, and those of errs
// that do not merely follow from another error.
func (f *File) rootProblems(node ast.Node, bodies bool, errs []typeError) diag.Problems {
	var problems diag.Problems
	if pkg := f.Pkg; len(pkg.failed) > 0 {
		references(node, bodies, func(name, member string) {
			if member == "" || pkg.declaring(name) != nil {
				return
			}
			if spec := f.importNamed(name, false); spec != nil && pkg.failed[importPath(spec)] != nil {
				problems = append(problems, pkg.prog.importProblem(spec.Pos(), importPath(spec), pkg.failed[importPath(spec)]))
			}
		})
	}
	for _, e := range errs {
		if e.Text == "missing return" && len(problems) > 0 {
			continue // go/types does not count a panic whose argument has an error
		}
		if strings.Index(e.Text, "invalid type") <= 0 && strings.Index(e.Text, "invalid operand") <= 0 {
			problems = append(problems, e.Problem)
		}
	}
	return problems.Sorted()
}

func (p *Program) importProblem(pos token.Pos, path string, err error) diag.Problem {
	text, notes := splitLines(err.Error())
	return diag.Problem{Pos: p.Pos(pos), Text: fmt.Sprintf("cannot import %s: %s", path, text), Notes: notes}
}

// appendError adds an error of go/types to errs. One that is indented continues
// the last.
func (p *Program) appendError(errs []typeError, err error) []typeError {
	var e types.Error
	if !errors.As(err, &e) {
		e.Msg = err.Error()
	}
	if more, ok := strings.CutPrefix(e.Msg, "\t"); ok && len(errs) > 0 {
		last := &errs[len(errs)-1]
		last.Notes = append(last.Notes, diag.At(more, p.Pos(e.Pos)))
		return errs
	}
	// This hint depends on what happens to have been checked already.
	if at := strings.Index(e.Msg, " (but have "); at >= 0 && strings.HasPrefix(e.Msg, "undefined: ") {
		e.Msg = e.Msg[:at]
	}
	text, notes := splitLines(e.Msg)
	return append(errs, typeError{e.Pos, diag.Problem{Pos: p.Pos(e.Pos), Text: text, Notes: notes}})
}

func splitLines(message string) (first string, rest []string) {
	lines := strings.Split(strings.TrimSpace(message), "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	if len(lines) == 1 {
		return lines[0], nil
	}
	return lines[0], slices.Clip(lines[1:])
}
