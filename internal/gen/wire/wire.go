// Package wire stands in for the google/wire command: it reads injectors and
// provider sets, and writes wire_gen.go.
//
// The declarations that it writes are the same text as those of wire v0.7.0,
// so the rules for names, order and layout here are not ours to improve. The
// module test/wire compares the two commands.
package wire

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// wirePaths are those of google/wire and of its maintained fork.
var wirePaths = []string{"github.com/google/wire", "github.com/goforj/wire"}

func isWirePath(path string) bool { return slices.Contains(wirePaths, path) }

// Wanted reports whether a file might hold an injector or a provider set.
func Wanted(src []byte) bool {
	if !bytes.Contains(src, []byte("/wire")) {
		return false
	}
	return slices.ContainsFunc(wirePaths, func(path string) bool {
		return bytes.Contains(src, []byte(path+`"`)) || bytes.Contains(src, []byte(path+"`"))
	})
}

// A Package is the injectors and provider sets of one package.
type Package struct {
	reader    *reader
	pkg       *load.Package
	readable  bool        // it imports wire, and can be parsed
	injectors []*injector // those that are solved, in source order
}

// Read finds and solves the injectors of pkg; for a test variant, those of its
// _test.go files. It reads only the sets that they use, so a mistake in any
// other is left to [Package.Check]. The result is never nil.
func Read(prog *load.Program, pkg *load.Package) (*Package, diag.Problems) {
	p := &Package{reader: newReader(prog), pkg: pkg}
	if !UsesWire(pkg) {
		return p, nil
	}
	if problems := pkg.Problems(); !p.reader.sound(problems) {
		return p, problems
	}
	p.readable = true
	for _, f := range ownFiles(p.pkg) {
		if f.Wanted && f.InFull() {
			p.readFile(f)
		}
	}
	return p, p.reader.problems.Sorted()
}

func (p *Package) readFile(f *load.File) {
	r := p.reader
	injectors := map[ast.Decl]bool{}
	for _, decl := range writtenDecls(f) {
		r.checkStrays(f, decl)
		if fn, ok := decl.(*ast.FuncDecl); ok {
			if in := r.injector(f, fn); in != nil && r.solve(in) {
				p.injectors, injectors[fn] = append(p.injectors, in), true
			}
		}
	}
	if len(injectors) > 0 && len(r.problems) == 0 {
		for _, decl := range writtenDecls(f) {
			r.checkCopy(f, decl, injectors[decl])
		}
	}
}

// writtenDecls returns the declarations of f, less its imports and the stubs of
// fakes, which are not in the file.
func writtenDecls(f *load.File) []ast.Decl {
	return slices.DeleteFunc(slices.Clone(f.Syntax.Decls), func(decl ast.Decl) bool {
		group, ok := decl.(*ast.GenDecl)
		return ok && group.Tok == token.IMPORT || decl.Pos() < f.Syntax.FileStart || decl.Pos() >= f.Syntax.FileEnd
	})
}

// Check returns the mistakes in the sets that the package declares, whether or
// not an injector uses them, along with those that Read returned.
func (p *Package) Check() diag.Problems {
	for _, s := range p.sets() {
		p.reader.newTable(nil, s.set.flatten())
	}
	return p.reader.problems.Sorted()
}

// Unseen returns a problem for each injector of pkg in a file that the tag
// wireinject hides.
func Unseen(prog *load.Program, pkg *load.Package) (*Package, diag.Problems) {
	p := &Package{reader: newReader(prog), pkg: pkg}
	for _, f := range ownFiles(pkg) {
		for _, decl := range f.Syntax.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && f.BuiltOnly() {
				if build, _ := buildCall(f.Syntax, fn); build != nil {
					p.reader.report(fn.Name.Pos(), "remove the ! before "+load.InjectTag,
						"%s: the tag %s hides this file, so nothing is generated for the injector", fn.Name.Name, load.InjectTag)
				}
			}
		}
	}
	return p, p.reader.problems
}

// UsesWire reports whether a file of pkg imports wire; for a test variant, a _test.go file.
func UsesWire(pkg *load.Package) bool { return slices.ContainsFunc(ownFiles(pkg), importsWire) }

func importsWire(f *load.File) bool {
	return slices.ContainsFunc(f.Syntax.Imports, func(spec *ast.ImportSpec) bool { return isWirePath(importPath(spec)) })
}

// ownFiles leaves out the files that a test variant shares with its package.
func ownFiles(pkg *load.Package) []*load.File {
	return slices.DeleteFunc(slices.Clone(pkg.Files()), func(f *load.File) bool {
		return pkg.Variant != load.Plain && !f.Test
	})
}

type declaredSet struct {
	*types.Var
	set *set
}

// sets returns the package's variables that hold a sound set, in source order.
func (p *Package) sets() []declaredSet {
	if !p.readable {
		return nil
	}
	var sets []declaredSet
	for _, f := range ownFiles(p.pkg) {
		for _, spec := range valueSpecs(f) {
			for i, id := range spec.Names {
				v, ok := p.pkg.Lookup(id.Name).(*types.Var)
				if !ok || !IsSet(v) && (i >= len(spec.Values) || !callsWire(f.Syntax, spec.Values[i], "NewSet")) {
					continue
				}
				if s := p.reader.declared(v); s != nil {
					sets = append(sets, declaredSet{v, s})
				}
			}
		}
	}
	return sets
}

// valueSpecs returns f's declarations of variables and constants.
func valueSpecs(f *load.File) []*ast.ValueSpec {
	var specs []*ast.ValueSpec
	for _, decl := range f.Syntax.Decls {
		if group, ok := decl.(*ast.GenDecl); ok {
			for _, spec := range group.Specs {
				if spec, ok := spec.(*ast.ValueSpec); ok {
					specs = append(specs, spec)
				}
			}
		}
	}
	return specs
}
