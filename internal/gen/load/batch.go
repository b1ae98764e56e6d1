package load

import (
	"go/ast"
	"go/token"
	"slices"
)

// A batch is declarations of one package that are checked together: those that
// were asked for, and all they refer to that is not checked yet.
//
// References are followed by name alone. That may reach more than is needed,
// as when a parameter hides a package-level name, but never less.
type batch struct {
	pkg     *Package
	pending []string // reached, but not in decls yet
	decls   []*decl
	outside []outsideName

	imports map[*File][]*ast.ImportSpec // those that decls use
	used    map[*ast.ImportSpec]bool
	needs   Needs // from other packages
}

// An outsideName is a name, or name.member, that its package does not declare.
type outsideName struct {
	file         *File
	name, member string
}

func (p *Package) batchOf(names []string) *batch {
	b := &batch{pkg: p}
	for _, name := range names {
		b.reach(name)
	}
	return b
}

// reach asks for the declaration of name, with its methods if it is a type.
func (b *batch) reach(name string) {
	p := b.pkg
	if name == "_" || p.reached[name] != nil || p.declaring(name) == nil {
		return
	}
	p.reached[name] = b
	b.pending = append(b.pending, name)
	for _, alias := range p.aliases[name] {
		b.reach(alias)
	}
}

// gather adds the pending declarations, and in further rounds all that they
// refer to in their package. Those of one round are parsed side by side.
func (b *batch) gather() {
	for p := b.pkg; len(b.pending) > 0; {
		names := b.pending
		b.pending = nil
		parseChunks(p.chunksOf(names...))
		for _, name := range names {
			for _, d := range p.decls[name] {
				if !d.reached && !p.leavesOut(d.chunk.method) {
					d.reached = true
					p.translateC(d)
					b.adapt(d)
					b.decls = append(b.decls, d)
					b.follow(d.file, d.syntax, false)
				}
			}
		}
	}
}

// follow reaches what node, which is in f, refers to in its own package, and
// notes the other names.
func (b *batch) follow(f *File, node ast.Node, bodies bool) {
	references(node, bodies, func(name, member string) {
		if b.pkg.declaring(name) != nil {
			b.reach(name)
		} else if member != "" || len(f.importTable().dots) > 0 {
			b.outside = append(b.outside, outsideName{f, name, member})
		}
	})
}

// resolveOutside finds the packages that the names from outside belong to.
// Reading them is most of the work, so the likely ones are read together first.
func (b *batch) resolveOutside() {
	var unread []*folder
	for _, n := range b.outside {
		if d := n.file.likelyFolder(n.name); d != nil && !d.queued {
			d.queued = true
			unread = append(unread, d)
		}
	}
	inParallel(unread, (*folder).read)
	for _, n := range b.outside {
		if spec, from := n.file.dotImported(n.name); spec != nil {
			b.use(n.file, spec, from, n.name)
		} else if n.member != "" {
			if spec := n.file.importNamed(n.name, false); spec != nil {
				b.use(n.file, spec, n.file.packageOf(spec), n.member)
			}
		}
	}
}

// use records that f takes name from an import. from is nil if that fails.
func (b *batch) use(f *File, spec *ast.ImportSpec, from *Package, name string) {
	if b.used == nil {
		b.imports, b.used = map[*File][]*ast.ImportSpec{}, map[*ast.ImportSpec]bool{}
	}
	if !b.used[spec] {
		b.used[spec] = true
		b.imports[f] = append(b.imports[f], spec)
	}
	if from != nil {
		b.needs.Add(from, name)
	}
}

// prepare completes the batch, and queues the checks of what it takes from other
// packages.
func (b *batch) prepare(q *queue) {
	b.gather()
	b.resolveOutside()
	b.pkg.checking = true
	b.needs.enqueue(q)
	b.pkg.checking = false
}

// check checks the batch, and first what it takes from other packages.
func (b *batch) check() {
	var q queue
	b.prepare(&q)
	q.wait()
	if len(b.decls) > 0 {
		b.checker()()
	}
}

// checker returns the job that gives go/types, for each file, a stand-in with
// just the batch's part.
func (b *batch) checker() func() {
	// Methods and messages come in source order, as they would for whole files.
	slices.SortStableFunc(b.decls, func(x, y *decl) int {
		if x.file != y.file {
			return x.file.tokens.Base() - y.file.tokens.Base()
		}
		return int(x.node.Pos() - y.node.Pos())
	})
	var files []*ast.File
	for i, d := range b.decls {
		if i == 0 || d.file != b.decls[i-1].file {
			files = append(files, d.file.withImports(b.imports[d.file]))
		}
		last := files[len(files)-1]
		last.Decls = append(last.Decls, d.syntax)
	}
	return b.pkg.checker(files, b.decls)
}

// adapt fits a type's declaration to being checked in a batch.
func (b *batch) adapt(d *decl) {
	spec, ok := d.node.(*ast.TypeSpec)
	if !ok {
		return
	}
	adapted, pkg := *spec, b.pkg
	switch t := spec.Type.(type) {
	case *ast.Ident:
		// go/types follows bare names in search of a cycle, and expects to have
		// declared each of them itself. Parentheses stop it at an earlier batch's.
		if by := pkg.reached[t.Name]; by != nil && by != b {
			adapted.Type = &ast.ParenExpr{Lparen: t.Pos(), X: t, Rparen: t.End() - 1}
		}
	case *ast.StructType:
		if pkg.isForeign() && !spec.Assign.IsValid() {
			adapted.Type = pkg.withoutPrivate(t)
		}
	}
	if adapted.Type != spec.Type {
		d.syntax = &ast.GenDecl{TokPos: d.syntax.Pos(), Tok: token.TYPE, Specs: []ast.Spec{&adapted}}
	}
}

// references calls visit for each name that node mentions, with the member
// that it selects, if any: (x, "") for x, and (x, y) for x.y.
func references(node ast.Node, bodies bool, visit func(name, member string)) {
	var walk func(ast.Node) bool
	walk = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			visit(n.Name, "")
		case *ast.SelectorExpr:
			if x, ok := n.X.(*ast.Ident); ok {
				visit(x.Name, n.Sel.Name)
			} else {
				ast.Inspect(n.X, walk)
			}
		case *ast.Field:
			if n.Type != nil {
				ast.Inspect(n.Type, walk)
			}
		case *ast.FuncDecl:
			if n.Recv != nil {
				ast.Inspect(n.Recv, walk)
			}
			ast.Inspect(n.Type, walk)
			if bodies && n.Body != nil {
				ast.Inspect(n.Body, walk)
			}
		case *ast.BlockStmt:
			return bodies
		default:
			return true
		}
		return false
	}
	ast.Inspect(node, walk)
}
