package load

import (
	"go/ast"

	"github.com/knot/knot/internal/model/diag"
)

// A chunk is the least that can be parsed by itself: one top-level declaration.
type chunk struct {
	span
	file                *File
	parsed, bodySkipped bool
	syntax              []ast.Decl
	comments            []*ast.CommentGroup
	decls               []*decl
	// The first syntax error, by whether it is in a function's body.
	problems, bodyProblems diag.Problems
}

// worthSharing is how many chunks take longer to parse than a CPU takes to wake.
const worthSharing = 16

// parseChunks parses those of chunks that are not parsed yet.
func parseChunks(chunks []*chunk) {
	var fresh []*chunk
	for _, c := range chunks {
		if !c.parsed {
			c.parsed, fresh = true, append(fresh, c)
		}
	}
	if len(fresh) >= worthSharing {
		inParallel(fresh, (*chunk).read)
	} else {
		for _, c := range fresh {
			c.read()
		}
	}
	for _, c := range fresh {
		c.file.Syntax.Comments = append(c.file.Syntax.Comments, c.comments...)
		c.adopt(c.syntax)
	}
}

// read sets c's syntax and problems. Different chunks can be read at once.
func (c *chunk) read() {
	f := c.file
	f.parseHeader()
	start := c.start
	if !f.InFull() {
		start = c.first // its comments are no part of the gist
	}
	text := f.source.src[start:c.end]
	var syntax *ast.File
	var err, bodyErr error
	if c.body == 0 || f.InFull() {
		syntax, err = f.parse(start, text)
	}
	switch {
	case c.body != 0 && (syntax == nil || err != nil):
		bodyErr = err
		syntax, err = f.parse(start, text[:c.body-start])
	case err != nil:
		if s, e := f.parse(start, withoutLiteralBodies(text)); e == nil {
			syntax, err, bodyErr = s, nil, err
		}
	}
	if c.problems = f.syntaxProblem(err); err == nil {
		c.bodyProblems = f.syntaxProblem(bodyErr)
	}
	if err != nil {
		f.Pkg.faulty.Store(true)
	}
	c.syntax, c.comments = syntax.Decls, syntax.Comments
	if fn := c.function(); fn != nil && fn.Body == nil && c.body != 0 {
		// An empty body, since a generic function must have one.
		fn.Body = &ast.BlockStmt{Lbrace: f.pos(c.body), Rbrace: f.pos(c.body)}
		c.bodySkipped = bodyErr == nil
	}
}

// isAdded reports whether c holds what Config.Prepare has added, and so has no text.
func (c *chunk) isAdded() bool { return c.start == c.end }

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
	c.bodySkipped, c.file.Pkg.key.folder.seenWhole = false, true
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
				if n.Recv.NumFields() > 0 {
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
