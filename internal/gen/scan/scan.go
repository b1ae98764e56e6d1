// Package scan reads the directives of a package, and links the graph of each
// environment from the declarations that they lead to.
package scan

import (
	"cmp"
	"fmt"
	"go/token"
	"go/types"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/proxygen"
	"github.com/knot/knot/internal/model/diag"
)

// Decls is what the directives of one file ask for.
type Decls struct {
	File    *load.File
	Envs    []*Env
	Proxies []Proxy
	Fakes   []Fake
	Lists   []List // that the use= of modules name
}

// A Proxy is a type that a //dep:proxy names.
type Proxy struct {
	Pos  diag.Pos
	Type types.Type
}

// A Fake is an interface that a //dep:fake names.
type Fake struct {
	Pos diag.Pos
	proxygen.Fake
}

// A Scanner reads the packages of one program.
type Scanner struct {
	prog       *load.Program
	types      *gotype.Universe
	directives map[*load.File][]placed
	current    *load.Package // the one being generated for
}

// New returns a scanner for prog, which must have been loaded with Wanted and
// Prepare.
func New(prog *load.Program) *Scanner {
	return &Scanner{prog: prog, types: gotype.NewUniverse(prog.Pos), directives: map[*load.File][]placed{}}
}

// Package returns the declarations of pkg; of a test variant, those of its test
// files. What has a problem is left out.
func (s *Scanner) Package(pkg *load.Package) ([]*Decls, diag.Problems) {
	var all []*Decls
	var problems diag.Problems
	s.current = pkg
	names := s.inheritedNames(pkg)
	for _, f := range pkg.Files() {
		if !f.Wanted || f.Test != (pkg.Variant != load.Plain) {
			continue
		}
		if lost := f.LostDirectives(); len(lost) > 0 {
			return nil, lost
		}
		if len(s.in(f)) == 0 {
			continue
		}
		if broken := pkg.Problems(); len(broken) > 0 {
			return nil, broken
		}
		decls := &Decls{File: f}
		for _, d := range s.in(f) {
			problems = append(problems, s.obey(decls, d, names)...)
		}
		all = append(all, decls)
	}
	return all, append(problems, nestingCycles(all)...)
}

func (s *Scanner) in(f *load.File) []placed {
	found, ok := s.directives[f]
	if !ok {
		found = directives(f.Syntax)
		s.directives[f] = found
	}
	return found
}

func (s *Scanner) problem(pos token.Pos, fix, format string, args ...any) diag.Problems {
	return diag.Problems{{Pos: s.prog.Pos(pos), Text: fmt.Sprintf(format, args...), Fix: fix}}
}

// obey adds to decls what d asks for. names has what is generated so far.
func (s *Scanner) obey(decls *Decls, d placed, names map[string]diag.Pos) diag.Problems {
	if d.problem != nil {
		problem := *d.problem
		problem.Pos = s.prog.Pos(d.pos)
		return diag.Problems{problem}
	}
	if d.spec == nil && len(d.types) == 0 {
		fix := "put it directly above a type at the top level, with no blank line between"
		if d.verb == "fake" || d.verb == "proxy" {
			fix += ", or name the type after it"
		}
		return s.problem(d.pos, fix, "%s%s is not attached to a type", prefix, d.verb)
	}
	f := decls.File
	if f.InjectOnly() {
		return s.problem(d.pos, "move it, with its type, to a file whose constraint does not mention "+load.InjectTag,
			"%s%s is in a file that only a build with the tag %s compiles", prefix, d.verb, load.InjectTag)
	}
	switch d.verb {
	case "module":
		_, problems := s.structOf(f, d)
		if len(problems) == 0 {
			_, problems = s.uses(f, d, "", &decls.Lists)
		}
		return problems
	case "env":
		e, problems := s.env(f, d)
		if e != nil {
			decls.Envs = append(decls.Envs, e)
			problems = append(problems, s.claim(f, d, e.Func, names)...)
		}
		return problems
	}
	if d.calls && !f.Allows("go1.18") {
		return s.problem(d.pos, "run go mod edit -go=1.21", "%sfake: with=calls needs generics, which the go line of go.mod does not allow", prefix)
	}
	named, problems := s.typesOf(f, d)
	for _, t := range named {
		if d.verb == "proxy" {
			proxies, more := s.proxies(f, d, t)
			decls.Proxies, problems = append(decls.Proxies, proxies...), append(problems, more...)
			continue
		}
		if !types.IsInterface(t.Type) {
			problems = append(problems, s.problem(d.pos, "name an interface; a func or a record needs no fake", "%sfake: %s is not an interface", prefix, t.name)...)
			continue
		}
		if !t.Type.Underlying().(*types.Interface).IsMethodSet() {
			problems = append(problems, s.problem(d.pos, "name an interface that has methods only", "%sfake: %s is a type constraint", prefix, t.name)...)
			continue
		}
		name := cmp.Or(d.name, generatedName("Fake", t.name))
		fake := Fake{s.prog.Pos(d.pos), proxygen.Fake{Name: name, Type: t.Type, Calls: d.calls, Zero: d.zero}}
		if d.calls {
			fake.Taken = f.Pkg.MethodNames(name)
		}
		decls.Fakes, problems = append(decls.Fakes, fake), append(problems, s.claim(f, d, fake.Name, names)...)
	}
	return problems
}

// A namedType is a type with the name by which a directive knows it.
type namedType struct {
	types.Type
	name string
}

// typesOf returns the types that a fake or proxy directive is about.
func (s *Scanner) typesOf(f *load.File, d placed) (found []namedType, problems diag.Problems) {
	texts := d.types
	if len(texts) == 0 {
		texts = []string{d.spec.Name.Name}
	}
	for _, text := range texts {
		t, more := s.typeNamed(f, d.pos, prefix+d.verb, text)
		if len(more) == 0 {
			more = s.rootErrors(t.Type)
		}
		if problems = append(problems, more...); len(more) == 0 {
			found = append(found, t)
		}
	}
	return found, problems
}
