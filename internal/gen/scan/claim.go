package scan

import (
	"cmp"
	"go/token"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// generatedNames returns the names that d declares for the user: an
// environment's function, or fakes.
func (d placed) generatedNames() (names []string) {
	switch {
	case d.directive == nil || d.verb != "env" && d.verb != "fake":
	case len(d.types) > 0:
		for _, text := range d.types {
			names = append(names, cmp.Or(d.name, generatedName("Fake", parseRef(text).name)))
		}
	case d.spec != nil && d.verb == "env":
		names = append(names, cmp.Or(d.name, generatedName("New", d.spec.Name.Name)))
	case d.spec != nil:
		names = append(names, cmp.Or(d.name, generatedName("Fake", d.spec.Name.Name)))
	}
	return names
}

// inheritedNames returns what is generated for the files that a test variant
// shares with its package.
func (s *Scanner) inheritedNames(pkg *load.Package) map[string]diag.Pos {
	names := map[string]diag.Pos{}
	for _, f := range pkg.Files() {
		if pkg.Variant == load.Test && !f.Test {
			for _, d := range s.in(f) {
				for _, name := range d.generatedNames() {
					names[name] = s.prog.Pos(d.pos)
				}
			}
		}
	}
	return names
}

// claim checks that the package has no other declaration called name.
func (s *Scanner) claim(f *load.File, d placed, name string, names map[string]diag.Pos) diag.Problems {
	other, taken := names[name]
	if obj := f.Pkg.Lookup(name); !taken && obj != nil && !s.isStub(obj) {
		other, taken = s.prog.Pos(obj.Pos()), true
	}
	if pos := s.importOf(f.Pkg, name); !taken && pos.IsValid() {
		other, taken = s.prog.Pos(pos), true
	}
	if pos := f.Pkg.TestDeclaration(name); !taken && pos.File != "" {
		other, taken = pos, true
	}
	if !taken {
		names[name] = s.prog.Pos(d.pos)
		return nil
	}
	if other == s.prog.Pos(d.pos) {
		return s.problem(d.pos, "write a directive for each, and give one of them a name=", "%s%s names two interfaces that would both give %s", prefix, d.verb, name)
	}
	problems := s.problem(d.pos, "remove the other, or choose another name with name=", "%s%s would generate %s, but the package has that name already", prefix, d.verb, name)
	problems[0].Notes = []string{"the other is " + diag.At(name, other)}
	return problems
}

// importOf returns the position of an import that declares name in a file of pkg.
func (s *Scanner) importOf(pkg *load.Package, name string) token.Pos {
	for _, f := range pkg.Files() {
		for _, spec := range f.Syntax.Imports {
			var declares bool
			switch path := importPath(spec); {
			case spec.Name == nil && strings.Contains(path, name):
				imported, err := f.Import(path)
				declares = err == nil && imported.Name == name
			case spec.Name == nil:
			case spec.Name.Name == "." && token.IsExported(name):
				imported, err := f.Import(path)
				declares = err == nil && s.lookup(imported, name) != nil
			default:
				declares = spec.Name.Name == name
			}
			if declares {
				return spec.Pos()
			}
		}
	}
	return token.NoPos
}
