package load

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/model/diag"
)

// run adds files to p.Types, and returns their errors. Each run has a checker
// of its own, because one that is used again goes over all it has seen before.
func (p *Package) run(files []*ast.File, im importer, info *types.Info, bodies bool) []typeError {
	var errs []typeError
	conf := &types.Config{
		IgnoreFuncBodies:         !bodies,
		FakeImportC:              true,
		DisableUnusedImportCheck: true,
		Importer:                 im,
		Sizes:                    types.SizesFor("gc", p.prog.target.build.GOARCH),
		Error:                    func(err error) { errs = p.prog.appendError(errs, err) },
	}
	_ = types.NewChecker(conf, p.prog.Fset, p.Types, info).Files(files) // conf.Error has had it
	return errs
}

// checker returns a job that checks files, which hold decls and nothing else but
// imports. The job reads no more of the Program, so it may run in a queue.
func (p *Package) checker(files []*ast.File, decls []*decl) func() {
	var arrays []writtenArray
	for _, d := range decls {
		if d.mayHaveBrackets() {
			arrays = d.file.appendArrays(arrays, d.syntax)
		}
	}
	var info *types.Info
	if slices.ContainsFunc(decls, (*decl).isRecorded) {
		info = p.prog.Info
	} else if len(arrays) > 0 {
		info = &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	}
	p.refuseOversized(decls)
	im := p.importerFor(files)
	return func() {
		blame(decls, p.run(files, im, info, false))
		p.prog.noteArrays(arrays, info)
	}
}

// blame gives each error to the one of decls that it is in.
func blame(decls []*decl, errs []typeError) {
	if len(errs) == 0 {
		return
	}
	slices.SortFunc(decls, func(a, b *decl) int { return cmp.Compare(a.node.Pos(), b.node.Pos()) })
	for _, e := range errs {
		if d := containing(decls, e.pos); d != nil && !d.blamesPlaceholder(e.pos) {
			d.blame(e)
		}
	}
}

// checkWhole checks every declaration of p and of all that it imports.
func (p *Package) checkWhole() {
	if p.checked || len(p.files) == 0 {
		return
	}
	p.checked, p.checking = true, true
	for _, f := range p.Files() {
		for i := range f.chunks {
			for _, d := range f.chunks[i].decls {
				p.translateC(d)
			}
		}
	}
	all := p.Files()
	if p.cgoTypes != nil {
		all = append(slices.Clip(all), p.cgoTypes)
	}
	var files []*ast.File
	var decls []*decl
	for _, f := range all {
		files = append(files, f.Syntax)
		for i := range f.chunks {
			decls = append(decls, f.chunks[i].decls...)
		}
		for _, spec := range f.Syntax.Imports {
			if other := f.packageOf(spec); other != nil {
				other.checkWhole()
			}
		}
	}
	p.checker(files, decls)()
	p.checking = false
}

// isRecorded reports whether Program.Info must describe d. To record everything
// would add a third to the time that checking takes.
func (d *decl) isRecorded() bool {
	_, isVar := d.node.(*ast.ValueSpec)
	return d.file.Wanted && !d.file.source.skimmed || isVar
}

// withImports returns a file in f's place that holds only these imports.
func (f *File) withImports(imports []*ast.ImportSpec) *ast.File {
	group := &ast.GenDecl{TokPos: f.Syntax.Package, Tok: token.IMPORT}
	for _, spec := range imports {
		group.Specs = append(group.Specs, spec)
	}
	return &ast.File{
		Package: f.Syntax.Package, Name: &ast.Ident{NamePos: f.Syntax.Package, Name: f.Pkg.Name},
		FileStart: f.Syntax.FileStart, FileEnd: f.Syntax.FileEnd,
		Decls: []ast.Decl{group},
	}
}

// CheckBody checks a function of f with its body, and records it in Info.
func (f *File) CheckBody(fn *ast.FuncDecl) diag.Problems {
	d := f.Pkg.declAt(fn.Pos())
	if d != nil {
		d.chunk.parseBody()
		if problems := slices.Concat(d.chunk.problems, d.chunk.bodyProblems); len(problems) > 0 {
			return problems
		}
		f.Pkg.Need(d.keys()...)
	}
	// Under a blank name it can be checked again without being declared again.
	again := *fn
	again.Name = &ast.Ident{NamePos: fn.Name.Pos(), Name: "_"}
	errs := f.checkInside(&again)
	if info := f.Pkg.prog.Info; info.Defs[fn.Name] == nil {
		info.Defs[fn.Name] = info.Defs[again.Name] // init and _ are never looked up
	}
	return f.rootProblems(fn, true, errs)
}

// checkLiterals records in Info the bodies of the function literals that give
// a variable its value. Errors in them are not the variable's.
func (d *decl) checkLiterals() {
	spec, ok := d.node.(*ast.ValueSpec)
	if !ok || d.literalsChecked || !d.file.Wanted {
		return
	}
	d.literalsChecked = true
	ast.Inspect(spec, func(n ast.Node) bool {
		lit, ok := n.(*ast.FuncLit)
		if ok {
			d.file.checkInside(&ast.GenDecl{TokPos: lit.Pos(), Tok: token.VAR, Specs: []ast.Spec{
				&ast.ValueSpec{Names: []*ast.Ident{{NamePos: lit.Pos(), Name: "_"}}, Values: []ast.Expr{lit}},
			}})
		}
		return !ok
	})
}

// checkInside checks a declaration of the blank name, bodies included.
func (f *File) checkInside(blank ast.Decl) []typeError {
	f.Pkg.key.folder.spent = true // its scope grows with each call
	var file *ast.File
	if f.Pkg.prog.cfg.Full {
		f.Pkg.checkWhole()
		file = f.withImports(f.Syntax.Imports)
	} else {
		b := &batch{pkg: f.Pkg}
		b.follow(f, blank, true)
		b.check()
		file = f.withImports(b.imports[f])
	}
	if errs := f.refuseInstances(blank, true); len(errs) > 0 {
		return errs
	}
	file.Decls = append(file.Decls, blank)
	files := []*ast.File{file}
	errs := f.Pkg.run(files, f.Pkg.importerFor(files), f.Pkg.prog.Info, true)
	return slices.DeleteFunc(errs, func(e typeError) bool { return e.pos < blank.Pos() || e.pos > blank.End() })
}

// Check checks e as if it stood at the top level of f, and records it in Info.
// e may have been parsed from a directive or a tag into the Program's Fset.
// Blank imports count, by their package's name.
func (f *File) Check(e ast.Expr) (types.TypeAndValue, diag.Problems) {
	prog := f.Pkg.prog
	// go/types takes packages with one path for the same, so this one can
	// stand for f's scope while holding only the names in e.
	scope := types.NewPackage(f.Pkg.Path, f.Pkg.Name)
	prog.byTypes[scope] = f.Pkg
	var problems diag.Problems
	references(e, true, func(name, member string) {
		if obj := f.Pkg.Lookup(name); obj != nil {
			scope.Scope().Insert(obj)
		} else if _, from := f.dotImported(name); from != nil {
			if obj := from.Lookup(name); obj != nil {
				scope.Scope().Insert(obj)
			}
		} else if member == "" {
			return
		} else if spec := f.importNamed(name, true); spec != nil {
			from, err := f.Pkg.imported(importPath(spec))
			if err != nil {
				problems = append(problems, prog.importProblem(spec.Pos(), importPath(spec), err))
				return
			}
			from.Need(member)
			scope.Scope().Insert(types.NewPkgName(spec.Pos(), scope, name, from.Types))
		}
	})
	for _, err := range f.refuseInstances(e, true) {
		problems = append(problems, err.Problem)
	}
	if len(problems) > 0 {
		return types.TypeAndValue{}, problems.Sorted()
	}
	if err := types.CheckExpr(prog.Fset, scope, token.NoPos, e, prog.Info); err != nil {
		return types.TypeAndValue{}, diag.Problems{prog.appendError(nil, err)[0].Problem}
	}
	prog.noteArrays(f.appendArrays(nil, e), prog.Info)
	return prog.Info.Types[e], nil
}
