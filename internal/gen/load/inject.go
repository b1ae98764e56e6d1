package load

import (
	"bytes"
	"errors"
	"fmt"
	"go/build/constraint"
	"go/types"
	"slices"
)

// The tag wireinject gives a package two faces. With it, google/wire sees the
// injectors. Without it, a real build sees what was generated from them.
//
// A Program reads what a real build has, and in place of wire's output the files
// that it comes from. That serves injectors too, unless some other file is built
// only without the tag: then [Program.ForInjectors] reads what wire would.

// InjectTag is set while injectors are read, and never in a real build.
const InjectTag = "wireinject"

func mentionsInject(x constraint.Expr) bool { return x != nil && slices.Contains(tagsOf(x), InjectTag) }

// ServesInjectors reports whether wire would see all that p has read so far.
func (p *Program) ServesInjectors() bool { return !p.hasBuiltOnly.Load() }

// ForInjectors returns the packages of p anew, as wire reads them.
func (p *Program) ForInjectors() (*Program, error) {
	other := newProgram(p.cfg, p.locator)
	other.forInjectors, p.hasTwin = true, true
	places := slices.Clone(p.matched)
	for i := range places {
		places[i].Optional = true // p has made sure that each has files
	}
	return other, other.addRoots(places)
}

// isActive decides whether s, whose constraint is known, is part of the program.
func (d *folder) isActive(s *source) bool {
	p := d.prog
	if !mentionsInject(s.constraint) {
		if d.Active != nil {
			return d.Active[s.path]
		}
		return p.target.satisfies(s.constraint)
	}
	built, injected := p.target.satisfies(s.constraint), p.injecting.satisfies(s.constraint)
	s.builtOnly, s.injectOnly = built && !injected, injected && !built
	return injected || built && !p.forInjectors
}

// reconcile settles what the folder declares where its two faces disagree.
func (d *folder) reconcile() {
	d.dropReplacedOutput()
	// Of two declarations of one name the real one counts, unless they are provider
	// sets: those exist for wire alone.
	sets, real := map[declaredName]bool{}, map[declaredName]bool{}
	for _, s := range d.sources {
		if s.injectOnly {
			s.addSets(sets)
		}
	}
	for _, s := range d.sources {
		if s.builtOnly {
			d.prog.hasBuiltOnly.Store(true)
			erased := s.erase(func(at span) bool { return s.declaresAny(at, sets) })
			d.seenWhole = d.seenWhole || erased
			s.addNames(real)
		}
	}
	for _, s := range d.sources {
		if !s.injectOnly {
			continue
		}
		s.uncopied = d.prog.cfg.HasInjector != nil && !d.prog.cfg.HasInjector(s.src)
		// A method cannot be refused where it is used: it makes types implement interfaces.
		erased := s.erase(func(at span) bool {
			return s.declaresAny(at, real) || s.uncopied && at.method != "" && !s.declaresAny(at, d.namesInRealBuilds())
		})
		d.seenWhole = d.seenWhole || erased || s.uncopied
	}
}

// namesInRealBuilds returns what the folder declares in the files that some build
// without the tag wireinject has.
func (d *folder) namesInRealBuilds() map[declaredName]bool {
	if d.realNames == nil {
		d.realNames = map[declaredName]bool{}
		without := &constraint.NotExpr{X: &constraint.TagExpr{Tag: InjectTag}}
		for _, s := range d.everyFile() {
			if !s.test && satisfiable(and(s.constraint, without)) && !s.injectOnly {
				s.addNames(d.realNames)
			}
		}
	}
	return d.realNames
}

// dropReplacedOutput leaves wire's own output in the folder only if the files that
// it came from are gone.
func (d *folder) dropReplacedOutput() {
	if !slices.ContainsFunc(d.sources, func(s *source) bool { return s.ignored }) {
		return
	}
	hasInjectFile, others := false, map[declaredName]bool{}
	for _, s := range d.sources {
		if !s.ignored {
			hasInjectFile = hasInjectFile || s.injectOnly
			s.addNames(others)
		}
	}
	d.sources = slices.DeleteFunc(d.sources, func(s *source) bool {
		return s.ignored && (hasInjectFile || slices.ContainsFunc(s.spans, func(at span) bool { return s.declaresAny(at, others) }))
	})
}

// A declaredName is a name at package level, or a method of the type of that name.
type declaredName struct{ pkg, name, method string }

func (s *source) addNames(names map[declaredName]bool) {
	for _, at := range s.spans {
		for _, name := range at.names {
			if name != "_" && name != "init" {
				names[declaredName{s.pkg, name, at.method}] = true
			}
		}
	}
}

func (s *source) addSets(names map[declaredName]bool) {
	for _, at := range s.spans {
		if at.body == 0 && bytes.Contains(s.src[at.first:at.end], []byte("NewSet(")) {
			for _, name := range at.names {
				names[declaredName{pkg: s.pkg, name: name}] = name != "_"
			}
		}
	}
}

func (s *source) declaresAny(at span, names map[declaredName]bool) bool {
	return slices.ContainsFunc(at.names, func(name string) bool { return names[declaredName{s.pkg, name, at.method}] })
}

// erase turns the declarations that unwanted picks into spaces, which keeps the
// positions of the rest. It reports whether there were any.
func (s *source) erase(unwanted func(span) bool) bool {
	if !slices.ContainsFunc(s.spans, unwanted) {
		return false
	}
	src := bytes.Clone(s.src)
	for _, at := range s.spans {
		if !unwanted(at) {
			continue
		}
		for i := at.start; i < at.end; i++ {
			if src[i] != '\n' {
				src[i] = ' '
			}
		}
	}
	s.src, s.outline = src, outlineOf(src)
	return true
}

// HiddenDeclaration returns the file of p that declares name and that the tag wireinject
// hides, or "". What is generated for injectors is built with that file.
func (p *Package) HiddenDeclaration(name string) string {
	if !p.prog.forInjectors {
		return "" // there is no such file, or what is read here is done again
	}
	for _, s := range p.key.folder.everyFile() {
		hidden := p.prog.target.satisfies(s.constraint) && !p.prog.injecting.satisfies(s.constraint)
		renamedOutput := bytes.Contains(s.src[:s.header], []byte("DO NOT EDIT")) // a script may move it there again
		if hidden && !renamedOutput && s.pkg == p.Name && p.holds(s) && name != "_" && name != "init" && s.declares(name) {
			return s.name
		}
	}
	return ""
}

// InjectOnly reports whether f is left out of real builds for want of the tag wireinject.
func (f *File) InjectOnly() bool { return f.source.injectOnly }

// BuiltOnly reports whether the tag wireinject hides f.
func (f *File) BuiltOnly() bool { return f.source.builtOnly }

// BuiltByDefault reports whether a build that is given no tags has f.
func (f *File) BuiltByDefault() bool {
	untagged := f.Pkg.prog.target.build
	untagged.BuildTags = nil
	return newTarget(untagged).satisfies(f.Constraint)
}

// ErrNotBuilt is the cause of the errors of CheckBuilt, and BuiltFix what to do about one.
var ErrNotBuilt = errors.New("only a build with the tag " + InjectTag + " has that file, and it has no injector to be copied with")

const BuiltFix = "move that declaration to a file without the tag " + InjectTag

// CheckBuilt returns an error if no real build has obj, so that generated code
// cannot mention it.
func (p *Program) CheckBuilt(obj types.Object) error {
	isUncopied := func(s *source) bool { return s.uncopied }
	if pkg := p.declarer(obj); pkg == nil || !slices.ContainsFunc(pkg.key.folder.sources, isUncopied) {
		return nil // which is quicker to tell
	}
	d := p.declOf(obj)
	if d == nil || !d.file.source.uncopied || obj.Parent() != d.file.Pkg.Types.Scope() {
		return nil
	}
	if d.file.Pkg.key.folder.namesInRealBuilds()[declaredName{pkg: d.file.Pkg.Name, name: obj.Name()}] {
		return nil // it stands in for a declaration that real builds have
	}
	return fmt.Errorf("%s is declared in %s: %w", obj.Name(), d.file.source.name, ErrNotBuilt)
}
