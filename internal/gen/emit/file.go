// Package emit writes the source of generated files: wiring and then fakes in
// one, and proxies in another.
package emit

import (
	"cmp"
	"errors"
	"go/types"
	"path/filepath"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/proxygen"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A File is a generated file that is being written.
type File struct {
	prog     *load.Program
	scanner  *scan.Scanner
	pkg      *load.Package
	target   Target
	decls    []*scan.Decls
	aliases  func(*types.TypeName) []*types.TypeName
	source   *load.Source
	src      *gosrc.File
	register string // the function that registers its proxies
	proxies  proxies
	guarded  map[int]bool
	locals   map[string]string
	lists    map[*types.Var]bool // that it mentions
	shared   map[*types.Var]bool // that it gives to depimpl.Share

	adapters   map[adapter]string // their names
	hasAdapter map[string]bool    // by name, those that are written

	importNames map[string]bool // of the package's other files
	declared    []string        // by name
}

// NewFile starts the file that decls, all of pkg, generate into.
func NewFile(prog *load.Program, scanner *scan.Scanner, pkg *load.Package, target Target, decls []*scan.Decls) *File {
	f := &File{
		prog: prog, scanner: scanner, pkg: pkg, target: target, decls: decls,
		aliases: scanner.Aliases(pkg), source: prog.Source(target.builds()), importNames: pkg.ImportNames(),
		guarded: map[int]bool{}, locals: map[string]string{}, lists: map[*types.Var]bool{}, shared: map[*types.Var]bool{},
		adapters: map[adapter]string{}, hasAdapter: map[string]bool{},
	}
	f.src = f.newSource()
	f.expectImports()
	f.register = f.name("registerKnotProxies")
	return f
}

// name returns a new package-level name, which no file gives to an import.
func (f *File) name(base string) string {
	name := f.src.Name(base + f.target.suffix)
	for f.importNames[name] {
		name = f.src.Name(base + f.target.suffix)
	}
	f.declared = append(f.declared, name)
	return name
}

// local returns the name of a parameter of closures, which is the same throughout
// the file.
func (f *File) local(base string) string {
	if f.locals[base] == "" {
		f.locals[base] = f.src.Local(base)
	}
	return f.locals[base]
}

func (f *File) knot(pkg string) string { return f.src.Import(graph.Module+"/"+pkg, pkg) }

// nameable returns t, or if the file cannot name t, a type literal that can be
// assigned to it: an unexported interface is no obstacle to calling a function
// that takes one.
func (f *File) nameable(t types.Type) types.Type {
	if f.src.CheckType(t) != nil {
		switch u := t.Underlying().(type) {
		case *types.Interface, *types.Struct:
			if f.src.CheckType(u) == nil {
				return u
			}
		}
	}
	return t
}

// Finish writes the fakes and the proxies, and returns the files, each of which
// starts with the licence for its name. There are none if there is nothing to generate.
func (f *File) Finish(licence func(name string) string) (files []output.File, problems diag.Problems) {
	empty, fakes := true, proxygen.NewFakes(f.src, f.name)
	for _, d := range f.decls {
		f.moduleLists(d.Lists)
		empty = empty && len(d.Envs)+len(d.Fakes)+len(d.Proxies)+len(f.lists) == 0
		for _, fake := range d.Fakes {
			if err := fakes.Write(fake.Fake); err != nil {
				problems = append(problems, f.cannotGenerate(fake.Pos, "fake", fake.Type, err))
			}
		}
		for _, proxy := range d.Proxies {
			if err := proxygen.Check(f.src, proxy.Type); err != nil {
				problems = append(problems, f.cannotGenerate(proxy.Pos, "proxy", proxy.Type, err))
			}
			f.proxies.types = append(f.proxies.types, proxy.Type)
		}
	}
	if empty || len(problems) > 0 {
		return nil, problems
	}

	fakes.Finish()
	more, err := f.writeProxies()
	for _, p := range append([]part{{f.target.Name, f.src}}, more...) {
		content, formatErr := p.src.Bytes(f.target.header(licence(p.name)))
		files = append(files, output.File{Path: filepath.Join(f.pkg.Dir, p.name), Content: content})
		err = cmp.Or(err, formatErr)
	}
	if err != nil {
		return nil, diag.Problems{{Pos: diag.Pos{File: files[0].Path}, Text: err.Error(), Fix: "this is a fault in depgen; please report it"}}
	}
	return files, nil
}

func (f *File) cannotGenerate(pos diag.Pos, what string, t types.Type, err error) diag.Problem {
	fix := proxygen.Fix(err, what, f.prog.IsOwn)
	if errors.Is(err, load.ErrNotBuilt) {
		fix = load.BuiltFix
	}
	return diag.Problem{Pos: pos, Text: "cannot generate a " + what + " for " + types.TypeString(t, (*types.Package).Name) + ": " + err.Error(), Fix: fix}
}

// guard writes an assignment that stops compiling when a field or a tag of the
// struct t changes. It needs to spell the struct, so one with unexported fields
// from another package has none.
func (f *File) guard(t graph.Type) {
	named := gotype.Types(t)
	if _, name := t.Name(); name == "" || f.guarded[t.ID()] || f.src.CheckType(named) != nil || !f.src.Portable(named.Underlying()) {
		return
	}
	f.guarded[t.ID()] = true
	name, _ := f.src.Type(named)
	literal, _ := f.src.Type(named.Underlying())
	if !strings.Contains(literal, "\n") && strings.HasSuffix(literal, "}") {
		literal = strings.Replace(literal[:len(literal)-1], "{", "{\n", 1) + "\n}"
	}
	f.src.Printf("var _ %s = %s{} // If this fails, %[2]s has changed: run go generate.\n\n", literal, name)
}
