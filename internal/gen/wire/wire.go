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
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

const wirePath = "github.com/google/wire"

// Wanted reports whether a file might hold an injector or a provider set.
func Wanted(src []byte) bool {
	return bytes.Contains(src, []byte(wirePath+`"`)) || bytes.Contains(src, []byte(wirePath+"`"))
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
	if !slices.ContainsFunc(p.ownFiles(), importsWire) {
		return p, nil
	}
	if problems := pkg.Problems(); !p.reader.sound(problems) {
		return p, problems
	}
	p.readable = true
	for _, f := range p.ownFiles() {
		for _, decl := range f.Syntax.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				if in := p.reader.injector(f, fn); in != nil && p.reader.solve(in) {
					p.injectors = append(p.injectors, in)
				}
			}
		}
	}
	return p, p.reader.problems.Sorted()
}

// Check returns the mistakes in the sets that the package declares, whether or
// not an injector uses them, along with those that Read returned.
func (p *Package) Check() diag.Problems {
	for _, s := range p.sets() {
		p.reader.newTable(nil, s.set.flatten())
	}
	return p.reader.problems.Sorted()
}

func importsWire(f *load.File) bool {
	return slices.ContainsFunc(f.Syntax.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == wirePath })
}

// ownFiles leaves out the files that a test variant shares with its package.
func (p *Package) ownFiles() []*load.File {
	return slices.DeleteFunc(slices.Clone(p.pkg.Files()), func(f *load.File) bool {
		return p.pkg.Variant != load.Plain && !f.Test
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
	for _, f := range p.ownFiles() {
		for _, spec := range valueSpecs(f) {
			for i, id := range spec.Names {
				v, ok := p.pkg.Lookup(id.Name).(*types.Var)
				if !ok || !IsSet(v) && (i >= len(spec.Values) || !callsWire(f, spec.Values[i], "NewSet")) {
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
