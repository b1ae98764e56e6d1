// Package emit writes the source of a generated file: wiring first, then fakes
// and proxies.
package emit

import (
	"cmp"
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
	"github.com/knot/knot/internal/model/plan"
)

// A File is a generated file that is being written.
type File struct {
	prog     *load.Program
	scanner  *scan.Scanner
	pkg      *load.Package
	target   Target
	decls    []*scan.Decls
	src      *gosrc.File
	register string // the function that registers its proxies
	proxies  []types.Type
	guarded  map[int]bool
	locals   map[string]string
	lists    map[*types.Var]bool // that it mentions
	shared   map[*types.Var]bool // that it gives to depimpl.Share
}

// NewFile starts the file that decls, all of pkg, generate into.
func NewFile(prog *load.Program, scanner *scan.Scanner, pkg *load.Package, target Target, decls []*scan.Decls) *File {
	f := &File{
		prog: prog, scanner: scanner, pkg: pkg, target: target, decls: decls, src: gosrc.NewFile(pkg.Types, pkg.Declares),
		guarded: map[int]bool{}, locals: map[string]string{}, lists: map[*types.Var]bool{}, shared: map[*types.Var]bool{},
	}
	f.src.UseAliases(scanner.Aliases(pkg))
	for _, d := range decls {
		for _, e := range d.Envs {
			f.src.Reserve(e.Func)
		}
		for _, fake := range d.Fakes {
			f.src.Reserve(fake.Name)
		}
	}
	f.register = f.name("registerKnotProxies")
	return f
}

func (f *File) name(base string) string { return f.src.Name(base + f.target.suffix) }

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

// Wrappable is graph.Request.Wrappable for this file.
func (f *File) Wrappable(t graph.Type) *diag.Problem {
	if err := proxygen.Check(f.src, f.proxyType(t)); err != nil {
		return &diag.Problem{
			Text: "no proxy can be generated for " + t.String() + ": " + err.Error(),
			Fix:  "export what it names, or declare the environment in a package that can name it",
		}
	}
	return nil
}

func (f *File) proxyType(t graph.Type) types.Type {
	if t.Kind() == graph.Interface {
		return f.nameable(gotype.Types(t))
	}
	return gotype.Types(t)
}

// wantProxies notes the types of g that get a proxy: those that need one,
// and those of this module, which options may ask to advise.
func (f *File) wantProxies(g *graph.Graph) (some bool) {
	knotted := map[int]bool{}
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			knotted[e.To] = knotted[e.To] || e.Kind == plan.Knot
		}
	}
	for _, n := range g.Nodes {
		own := !g.Explicit && n.Needed && n.Level() == 0 && n.Role != plan.Part && !n.Role.Helper() && f.inModule(n.Type)
		if graph.Callable(n.Type) && (own || n.Proxied() || knotted[n.Index]) && f.Wrappable(n.Type) == nil {
			f.proxies, some = append(f.proxies, f.proxyType(n.Type)), true
		}
	}
	return some
}

// inModule reports whether t is declared in the file's module, or is a literal.
func (f *File) inModule(t graph.Type) bool {
	named, ok := types.Unalias(gotype.Types(graph.Deref(t))).(*types.Named)
	if !ok {
		return true
	}
	pkg := f.prog.Package(named.Obj().Pkg())
	return pkg != nil && pkg.Module == f.pkg.Module
}

// Finish writes the fakes and the proxies, and returns the file, which starts
// with licence. It may come with another that registers the proxies sooner.
// There is none if there is nothing to generate.
func (f *File) Finish(licence string) (files []output.File, problems diag.Problems) {
	empty := true
	for _, d := range f.decls {
		f.moduleLists(d.Lists)
		empty = empty && len(d.Envs)+len(d.Fakes)+len(d.Proxies)+len(f.lists) == 0
		for _, fake := range d.Fakes {
			if err := proxygen.Fake(f.src, fake.Name, fake.Type); err != nil {
				problems = append(problems, cannotGenerate(fake.Pos, "a fake", fake.Type, err))
			}
		}
		for _, proxy := range d.Proxies {
			if err := proxygen.Check(f.src, proxy.Type); err != nil {
				problems = append(problems, cannotGenerate(proxy.Pos, "a proxy", proxy.Type, err))
			}
			f.proxies = append(f.proxies, proxy.Type)
		}
	}
	if empty || len(problems) > 0 {
		return nil, problems
	}

	var err error
	add := func(name string, src *gosrc.File) {
		content, formatErr := src.Bytes(f.target.header(licence))
		files, err = append(files, output.File{Path: filepath.Join(f.pkg.Dir, name), Content: content}), cmp.Or(err, formatErr)
	}
	var early *gosrc.File
	if len(f.proxies) > 0 {
		early, err = f.writeProxies()
	}
	if add(f.target.Name, f.src); early != nil {
		add(earlyPrefix+f.target.Name, early)
	}
	if err != nil {
		return nil, diag.Problems{{Pos: diag.Pos{File: files[0].Path}, Text: err.Error(), Fix: "this is a fault in depgen; please report it"}}
	}
	return files, nil
}

// writeProxies returns the file that registers them, if that is not f. The
// sync.Once goes there too: an initializer waits for each variable that it uses.
func (f *File) writeProxies() (early *gosrc.File, err error) {
	start := f.src
	if f.scanner.WrapsEarly(f.pkg, f.target.Name) {
		early = gosrc.NewFile(f.pkg.Types, f.pkg.Declares)
		early.Printf("// Variables are initialized in the order of their files, and one in this package\n// needs a proxy.\n")
		start = early
	}
	once := f.name("proxiesOnce")
	start.Printf("var _ = %s()\n\nvar %s %s.Once\n", f.register, once, start.Import("sync", "sync"))
	return early, proxygen.Proxies(f.src, f.proxies, f.register, once, f.target.suffix)
}

func cannotGenerate(pos diag.Pos, what string, t types.Type, err error) diag.Problem {
	return diag.Problem{
		Pos: pos, Text: "cannot generate " + what + " for " + types.TypeString(t, (*types.Package).Name) + ": " + err.Error(),
		Fix: "export what it names, or move the directive to a package that can name it",
	}
}

// guard writes an assignment that stops compiling when a field or a tag of the
// struct t changes. It needs to spell the struct, so one with unexported fields
// from another package has none.
func (f *File) guard(t graph.Type) {
	named := gotype.Types(t)
	if _, name := t.Name(); name == "" || f.guarded[t.ID()] || f.src.CheckType(named) != nil || f.src.CheckType(named.Underlying()) != nil {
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
