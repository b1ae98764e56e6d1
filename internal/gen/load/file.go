package load

import (
	"bytes"
	"errors"
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/version"
	"slices"
	"sync"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/model/diag"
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
	header    sync.Once
	problems  diag.Problems // of its header
	mistake   error         // the first syntax error, if it was to be parsed whole
	imports   *importTable
}

func newFile(pkg *Package, s *source) *File {
	return &File{
		Path: s.path, Pkg: pkg, Constraint: s.constraint, Test: s.test, Wanted: s.wanted,
		source: s,
		tokens: pkg.prog.Fset.AddFile(s.path, -1, len(s.src)),
	}
}

func (f *File) pos(offset int) token.Pos { return token.Pos(f.tokens.Base() + offset) }

// InFull reports whether callers are promised f's comments and bodies.
func (f *File) InFull() bool { return f.Wanted && !f.source.skimmed || f.directive }

// cut makes f's chunks, and parses them at once if f is to be read whole.
func (f *File) cut() {
	prog := f.Pkg.prog
	f.directive = !f.Pkg.isStandard() && f.source.hasDirective()
	if !f.InFull() && !prog.cfg.Full || !f.parseWhole() {
		f.chunks = make([]chunk, len(f.source.spans))
		for i, s := range f.source.spans {
			f.chunks[i] = chunk{span: s, file: f}
		}
	}
	if f.InFull() || prog.cfg.Full {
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

// parseWhole reports false, and keeps no syntax, if f has a syntax error. Such a
// file is parsed chunk by chunk, which keeps each error from spreading.
func (f *File) parseWhole() bool {
	syntax, err := f.parse(0, f.source.src)
	if err != nil {
		f.mistake = err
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

// parseHeader gives f a Syntax with its package clause and imports. It is safe
// for concurrent use.
func (f *File) parseHeader() {
	f.header.Do(func() {
		if f.Syntax != nil {
			return
		}
		f.setLines()
		syntax, err := f.parse(0, f.source.src[:f.source.header])
		f.problems = f.syntaxProblem(err)
		syntax.FileEnd = f.pos(len(f.source.src))
		f.Syntax = syntax
	})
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
	chunks := make([]*chunk, len(f.chunks))
	for i := range chunks {
		chunks[i] = &f.chunks[i]
	}
	parseChunks(chunks)
	for _, c := range chunks {
		f.Syntax.Decls = append(f.Syntax.Decls, c.syntax...)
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
	if f.InFull() {
		mode |= parser.ParseComments
	}
	syntax, err := parser.ParseFile(fset, f.Path, text, mode)
	var list scanner.ErrorList
	if errors.As(err, &list) {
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
	var e *scanner.Error
	if errors.As(err, &e) {
		offset, text = e.Pos.Offset, e.Msg
	}
	return diag.Problems{{Pos: f.Pkg.prog.Pos(f.tokens.Pos(offset)), Text: "syntax error: " + text}}
}

// forInjectors reports whether f is built only to describe injectors. All of
// such a file is needed: what is no injector is copied.
func (f *File) forInjectors() bool {
	return f.Wanted && mentionsInject(f.Constraint) && !f.source.builtOnly
}

// Allows reports whether f may use the language of a version, such as "go1.26".
func (f *File) Allows(wanted string) bool {
	language := f.Syntax.GoVersion
	if language == "" {
		if mod := locate.NearestModule(f.Pkg.Dir); mod != nil && mod.Go != nil {
			language = "go" + mod.Go.Version
		}
	}
	return language == "" || version.Compare(language, wanted) >= 0
}
