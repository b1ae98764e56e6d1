package emit

import (
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/proxygen"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// proxies is what a File has learnt of the proxies that go with it.
type proxies struct {
	types      []types.Type
	registered bool // some wiring calls File.register
	used       bool // some wiring needs proxies without being given an option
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

// wantProxies notes the types of g that get a proxy: those that need one, and
// where it does no harm those of this module, which options may ask to advise.
// They stand in the order of the nodes given. It reports whether the wiring must
// call f.register.
func (f *File) wantProxies(g *graph.Graph, order []int) bool {
	knotted := map[int]bool{}
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			knotted[e.To] = knotted[e.To] || e.Kind == plan.Knot
		}
	}
	var some bool
	used := hasPlaceholders(g)
	for _, i := range order {
		n := g.Nodes[i]
		needed := n.Proxied() || knotted[n.Index]
		used = used || needed || leadsToProxies(n)
		if graph.Callable(n.Type) && (needed && f.Wrappable(n.Type) == nil || !g.Explicit && f.mayBeAdvised(n)) {
			f.proxies.types = append(f.proxies.types, f.proxyType(n.Type))
			some = true
		}
	}
	f.proxies.used = f.proxies.used || used
	f.proxies.registered = f.proxies.registered || some || used
	return some || used
}

// leadsToProxies reports whether n's tags can make a build use proxies that its
// graph does not show: those of other packages, or of replacements.
func leadsToProxies(n *graph.Node) bool {
	tags := n.Tags()
	return tags.Global || tags.Lazy || tags.Local || len(tags.Advise) > 0
}

// hasPlaceholders reports whether a constructor takes the environment, and so
// may find stand-ins in its funcs and records.
func hasPlaceholders(g *graph.Graph) bool {
	open := func(n *graph.Node) bool { return n.Open && n.Level() == 0 }
	late := func(n *graph.Node) bool {
		return n.Stored() && !n.IsInput() && n.Type.Kind() != graph.Interface && graph.Callable(n.Type)
	}
	return slices.ContainsFunc(g.Nodes, open) && slices.ContainsFunc(g.Nodes, late)
}

// mayBeAdvised reports whether n gets a proxy that nobody has asked for.
func (f *File) mayBeAdvised(n *graph.Node) bool {
	own := n.Needed && n.Level() == 0 && n.Role != plan.Part && !n.Role.Helper() && f.inModule(n.Type)
	if !own {
		return false
	}
	if f.src.SameMembers(gotype.Types(n.Type)) && proxygen.Harmless(f.src, f.proxyType(n.Type), f.pkg.Methods) {
		return true
	}
	// That option would pass over the component in silence, so it asks for every proxy.
	return f.pkg.Mentions(".AdviseAll(") && f.Wrappable(n.Type) == nil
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

// A part is the source of one output file.
type part struct {
	name string
	src  *gosrc.File
}

// writeProxies ends f with what registers its proxies, and returns the further
// files that they need. f names something in each, so that it does not compile
// without them.
func (f *File) writeProxies() ([]part, error) {
	if len(f.proxies.types) == 0 {
		f.writeRegister("")
		return nil, nil
	}
	names := proxygen.Names{Set: f.name("knotProxies"), Suffix: f.target.suffix, Imports: f.importNames}
	add := func(src *gosrc.File) string {
		return src.Import(graph.Module+"/depimpl", "depimpl") + ".AddProxies(" + names.Set + "{})"
	}
	proxyFile := part{f.target.proxyName(), f.newSource()}
	parts := []part{proxyFile}
	proxyFile.src.Reserve(f.declared...)
	const guard = "\nvar _ = %s // If this fails, %s is missing: run go generate.\n"
	f.src.Printf(guard, add(f.src), proxyFile.name)
	if f.scanner.WrapsEarly(f.pkg, f.target.Name) {
		early, added := part{earlyPrefix + f.target.Name, f.newSource()}, f.name("knotProxiesAdded")
		early.src.Printf("// Variables are initialized in the order of their files, and one in this package\n// needs a proxy.\n")
		early.src.Printf("var %s = %s\n", added, add(early.src))
		f.src.Printf(guard, added, early.name)
		parts = append(parts, early)
	}
	f.writeRegister(add(f.src))
	return parts, proxygen.Proxies(proxyFile.src, f.proxies.types, names)
}

// writeRegister writes f.register, if some wiring calls it. add is the call that
// adds the file's proxies, or "".
func (f *File) writeRegister(add string) {
	if !f.proxies.registered {
		return
	}
	f.src.Printf("\n// %s lets the wiring find proxies, even while its package is being initialized.\nfunc %[1]s() {\n", f.register)
	if add != "" {
		f.src.Printf("%s\n", add)
	}
	if f.proxies.used {
		f.src.Printf("%s.UseProxies()\n", f.knot("depimpl"))
	}
	f.src.Printf("}\n")
}
