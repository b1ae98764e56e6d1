package load

import (
	"bytes"
	"errors"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"

	"github.com/knot/knot/internal/diag"
)

// A File is one active file of a Package.
type File struct {
	Path   string
	Pkg    *Package
	Syntax *ast.File
	// Constraint joins the //go:build line and the platform that the file's
	// name asks for. It is nil if there is neither.
	Constraint   constraint.Expr
	Test, Wanted bool

	source    *source
	tokens    *token.File
	chunks    []chunk // in order
	directive bool    // it contains "//dep:"
	completed bool    // Syntax holds every declaration
	problems  diag.Problems
	imports   *importTable
}

// A chunk is the least that can be parsed by itself: one top-level declaration.
type chunk struct {
	span
	file                *File
	parsed, bodySkipped bool
	syntax              []ast.Decl
	decls               []*decl
	// The first syntax error, by whether it is in a function's body.
	problems, bodyProblems diag.Problems
}

func newFile(pkg *Package, s *source) *File {
	return &File{
		Path: s.path, Pkg: pkg, Constraint: s.constraint, Test: s.test, Wanted: s.wanted,
		source: s,
		tokens: pkg.prog.Fset.AddFile(s.path, -1, len(s.src)),
	}
}

func (f *File) pos(offset int) token.Pos { return token.Pos(f.tokens.Base() + offset) }

// inFull reports whether callers are promised f's comments and bodies.
func (f *File) inFull() bool { return f.Wanted || f.directive }

// cut makes f's chunks, and parses them at once if f is to be read whole.
func (f *File) cut() {
	prog := f.Pkg.prog
	f.directive = !f.Pkg.isStandard() && bytes.Contains(f.source.src, []byte("//dep:"))
	if !f.inFull() && !prog.cfg.Full || !f.parseWhole() {
		f.chunks = make([]chunk, len(f.source.spans))
		for i, s := range f.source.spans {
			f.chunks[i] = chunk{span: s, file: f}
		}
	}
	if f.inFull() || prog.cfg.Full {
		f.complete()
	}
	if f.directive && prog.cfg.Prepare != nil {
		n := len(f.Syntax.Decls)
		prog.cfg.Prepare(prog.Fset, f.Syntax)
		end := len(f.source.src)
		f.chunks = append(f.chunks, chunk{span: span{start: end, end: end}, file: f})
		added := &f.chunks[len(f.chunks)-1]
		added.adopt(f.Syntax.Decls[n:])
		f.Pkg.added = append(f.Pkg.added, added.decls...)
	}
}

// parseWhole reports false, and keeps nothing, if f has a syntax error. Such a
// file is parsed chunk by chunk, which keeps each error from spreading.
func (f *File) parseWhole() bool {
	syntax, err := f.parse(0, f.source.src)
	if err != nil {
		return false
	}
	f.setLines()
	f.Syntax, f.completed = syntax, true
	f.chunks = make([]chunk, len(syntax.Decls))
	for i, d := range syntax.Decls {
		f.chunks[i] = chunk{span: span{start: f.tokens.Offset(d.Pos()), end: f.tokens.Offset(d.End())}, file: f}
		f.chunks[i].adopt(syntax.Decls[i : i+1])
	}
	return true
}

// parseHeader gives f a Syntax with its package clause and imports.
func (f *File) parseHeader() {
	if f.Syntax != nil {
		return
	}
	f.setLines()
	syntax, err := f.parse(0, f.source.src[:f.source.header])
	f.problems = f.syntaxProblem(err)
	syntax.FileEnd = f.pos(len(f.source.src))
	f.Syntax = syntax
}

func (f *File) setLines() {
	src := f.source.src
	lines := make([]int, 0, bytes.Count(src, []byte("\n"))+1)
	offset := 0
	for line := range bytes.Lines(src) {
		lines = append(lines, offset)
		offset += len(line)
	}
	f.tokens.SetLines(lines)
}

// complete puts every declaration in f.Syntax.
func (f *File) complete() {
	if f.completed {
		return
	}
	f.completed = true
	f.parseHeader()
	for i := range f.chunks {
		f.chunks[i].parse()
		f.Syntax.Decls = append(f.Syntax.Decls, f.chunks[i].syntax...)
	}
}

func (c *chunk) parse() {
	if c.parsed {
		return
	}
	f := c.file
	f.parseHeader()
	text := f.source.src[c.start:c.end]
	var syntax *ast.File
	var err, bodyErr error
	if c.body == 0 || f.inFull() {
		syntax, err = f.parse(c.start, text)
	}
	switch {
	case c.body != 0 && (syntax == nil || err != nil):
		bodyErr = err
		syntax, err = f.parse(c.start, text[:c.body-c.start])
	case err != nil:
		if s, e := f.parse(c.start, withoutLiteralBodies(text)); e == nil {
			syntax, err, bodyErr = s, nil, err
		}
	}
	if c.problems = f.syntaxProblem(err); err == nil {
		c.bodyProblems = f.syntaxProblem(bodyErr)
	}
	f.Syntax.Comments = append(f.Syntax.Comments, syntax.Comments...)
	c.adopt(syntax.Decls)
	if fn := c.function(); fn != nil && fn.Body == nil && c.body != 0 {
		// An empty body, since a generic function must have one.
		fn.Body = &ast.BlockStmt{Lbrace: f.pos(c.body), Rbrace: f.pos(c.body)}
		c.bodySkipped = bodyErr == nil
	}
}

// function returns the function that c declares, or nil.
func (c *chunk) function() *ast.FuncDecl {
	if len(c.syntax) != 1 {
		return nil
	}
	fn, _ := c.syntax[0].(*ast.FuncDecl)
	return fn
}

// parseBody gives c's function the body that parse skipped.
func (c *chunk) parseBody() {
	if !c.bodySkipped {
		return
	}
	c.bodySkipped = false
	syntax, err := c.file.parse(c.start, c.file.source.src[c.start:c.end])
	if c.bodyProblems = c.file.syntaxProblem(err); err == nil {
		c.function().Body = syntax.Decls[0].(*ast.FuncDecl).Body
	}
}

// adopt makes syntax the content of c.
func (c *chunk) adopt(syntax []ast.Decl) {
	c.parsed, c.syntax = true, syntax
	pkg := c.file.Pkg
	var names []string
	for _, s := range syntax {
		for _, d := range c.split(s) {
			c.decls = append(c.decls, d)
			for _, key := range d.keys() {
				pkg.decls[key] = append(pkg.decls[key], d)
				names = append(names, key)
			}
			switch n := d.node.(type) {
			case *ast.FuncDecl:
				if n.Recv != nil {
					c.method = n.Name.Name
				}
			case *ast.TypeSpec:
				c.alias = c.alias || n.Assign.IsValid()
			}
		}
	}
	if c.names == nil {
		c.names = names
	}
}

// parse parses text, which stands at offset in f, so that the positions in the
// result are f's own. The error is the first one, with its offset in f.
func (f *File) parse(offset int, text []byte) (*ast.File, error) {
	if offset > 0 {
		const clause = "package p\n"
		text, offset = slices.Concat([]byte(clause), text), offset-len(clause)
	}
	// The parser puts its file at the set's next free position.
	fset := token.NewFileSet()
	if base := int(f.pos(offset)); base > fset.Base() {
		fset.AddFile("", base-1, 0)
	}
	mode := parser.SkipObjectResolution
	if f.inFull() {
		mode |= parser.ParseComments
	}
	syntax, err := parser.ParseFile(fset, f.Path, text, mode)
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		first := slices.MinFunc(list, func(a, b *scanner.Error) int { return a.Pos.Offset - b.Pos.Offset })
		first.Pos.Offset += offset
		return syntax, first
	}
	return syntax, err
}

func (f *File) syntaxProblem(err error) diag.Problems {
	if err == nil {
		return nil
	}
	offset, text := 0, err.Error()
	if e, ok := errors.AsType[*scanner.Error](err); ok {
		offset, text = e.Pos.Offset, e.Msg
	}
	return diag.Problems{{Pos: f.Pkg.prog.Pos(f.tokens.Pos(offset)), Text: "syntax error: " + text}}
}

// forInjectors reports whether f is built only to describe injectors. All of
// such a file is needed: what is no injector is copied.
func (f *File) forInjectors() bool {
	return f.Wanted && f.Constraint != nil && strings.Contains(f.Constraint.String(), injectTag)
}
