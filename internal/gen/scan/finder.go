package scan

import (
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// A finder is the graph.Finder of one environment.
type finder struct {
	*Scanner
	g    *graph.Graph
	file *load.File // that declares it

	injectors []*types.Func // that its use= names
	readAhead bool          // see readConstructors
}

func (f *finder) New(n *graph.Node) (*graph.Provider, diag.Problems) {
	m, c, problems := f.tagged(n, "new", n.Tags().New)
	if problems != nil {
		return nil, problems
	}
	if sig, ok := c.t.Underlying().(*types.Signature); ok && sig.Results().Len() > 0 {
		if problems := f.missErrors(sig.Results().At(0).Type(), gotype.Types(n.Type), true); len(problems) > 0 {
			return nil, problems
		}
	}
	return f.provider(m, c, graph.NewProvider)
}

func (f *finder) Invoke(n *graph.Node) (*graph.Provider, diag.Problems) {
	m, c, problems := f.tagged(n, "invoke", n.Tags().Invoke)
	if problems != nil {
		return nil, problems
	}
	return f.provider(m, c, func(o graph.Origin, sig graph.Signature) (*graph.Provider, *diag.Problem) {
		return graph.NewInvocation(o, sig, n.Type)
	})
}

// tagged returns the function that a tag of n names.
func (f *finder) tagged(n *graph.Node, word, text string) (m mention, c callee, problems diag.Problems) {
	m = mention{file: f.fileOf(n.Place), pos: n.Pos(), what: f.g.Label(n) + ": " + word + "=" + text, word: word}
	r := parseRef(text)
	obj, problems := f.object(m, r)
	if problems != nil {
		return m, c, problems
	}
	args, problems := f.typeArgs(m, r)
	if problems != nil {
		return m, c, problems
	}
	c, err := instantiate(obj, args, gotype.Types(n.Type))
	if err == nil {
		return m, c, nil
	}
	if problems := f.prog.Problems(obj); len(problems) > 0 {
		return m, c, problems
	}
	return m, c, m.problem("write its type arguments, as in "+word+"="+r.name+"[User]", err.Error())
}

// fileOf returns the file in whose scope the tag at place is written.
func (f *finder) fileOf(place *graph.Place) *load.File {
	owner := f.g.Type
	if last := len(place.Path) - 1; last > 0 {
		owner = place.Path[last-1].Type
	}
	field := gotype.Types(owner).Underlying().(*types.Struct).Field(place.Field().Index)
	if file, _ := f.prog.Decl(field.Origin()); file != nil {
		return file
	}
	return f.file
}

func (f *finder) Convention(n *graph.Node) (*graph.Provider, []string, diag.Problems) {
	f.readConstructors()
	return f.byName(mention{file: f.file, pos: n.Pos(), what: f.g.Label(n)}, gotype.Types(n.Type))
}

// byName is Convention for any type.
func (f *finder) byName(m mention, want types.Type) (*graph.Provider, []string, diag.Problems) {
	var notes []string
	for _, name := range typeNames(want) {
		pkg := f.prog.Package(name.Pkg())
		if pkg == nil {
			continue
		}
		candidates := []string{constructorName(name), "New"}
		if pkg == f.file.Pkg {
			candidates = slices.Insert(candidates, 1, "new"+upperFirst(name.Name()))
		}
		found := false
		for _, candidate := range candidates {
			obj := f.lookup(pkg, candidate)
			if obj == nil {
				continue
			}
			found = true
			p, note, problems := f.try(m, obj, want)
			if note == "" {
				return p, nil, problems
			}
			notes = append(notes, diag.At(pkg.Name+"."+candidate, f.prog.Pos(obj.Pos()))+" does not fit: "+note)
		}
		if broken := pkg.Problems(); len(broken) > 0 {
			return nil, nil, broken
		}
		if !found {
			notes = append(notes, "package "+pkg.Name+" has no "+candidates[0]+" or New")
		}
	}
	return nil, notes, nil
}

func constructorName(t *types.TypeName) string { return "New" + upperFirst(t.Name()) }

// readConstructors loads at once the first name that Convention will look up for
// each component that has no source yet. It only saves time.
func (f *finder) readConstructors() {
	if f.readAhead {
		return
	}
	f.readAhead = true
	var needs load.Needs
	for _, n := range f.g.Nodes {
		if n.Source != plan.Unset {
			continue
		}
		if names := typeNames(gotype.Types(n.Type)); len(names) > 0 {
			if pkg := f.prog.Package(names[0].Pkg()); pkg != nil {
				needs.Add(pkg, constructorName(names[0]))
			}
		}
	}
	needs.Check()
}

// try returns the provider for obj, or else why obj is not meant for want.
func (f *finder) try(m mention, obj types.Object, want types.Type) (*graph.Provider, string, diag.Problems) {
	if problems := f.prog.Problems(obj); len(problems) > 0 {
		return nil, "", problems
	}
	c, err := instantiate(obj, nil, want)
	if err != nil {
		return nil, err.Error(), nil
	}
	sig, ok := c.t.Underlying().(*types.Signature)
	if _, isType := obj.(*types.TypeName); !ok || isType || sig.Results().Len() == 0 {
		return nil, "it is not a function with a result", nil
	}
	if result := f.types.Of(sig.Results().At(0).Type()); !result.AssignableTo(f.types.Of(want)) {
		if problems := append(f.rootErrors(gotype.Types(result)), f.missErrors(gotype.Types(result), want, true)...); len(problems) > 0 {
			return nil, "", problems
		}
		return nil, "it gives " + result.String(), nil
	}
	p, problems := f.provider(m, c, graph.NewProvider)
	return p, "", problems
}

// typeNames returns the names of T, for t = T or *T: its aliases as written,
// and then its own.
func typeNames(t types.Type) (names []*types.TypeName) {
	for derefs := 0; derefs < 2; {
		switch u := t.(type) {
		case *types.Alias:
			names, t = append(names, u.Obj()), u.Rhs()
		case *types.Pointer:
			t = u.Elem()
			derefs++
		case *types.Named:
			names, derefs = append(names, u.Obj()), 2
		default:
			derefs = 2
		}
	}
	return slices.DeleteFunc(names, func(name *types.TypeName) bool { return name.Pkg() == nil })
}

func (f *finder) Implementer(iface graph.Type) graph.Type {
	named, ok := types.Unalias(gotype.Types(iface)).(*types.Named)
	if !ok || iface.Kind() != graph.Interface || named.Obj().Pkg() == nil {
		return nil
	}
	pkg := f.prog.Package(named.Obj().Pkg())
	if pkg == nil {
		return nil
	}
	names := namesFor(f.file, pkg)
	pkg.Need(names...)
	for _, name := range names {
		obj, ok := pkg.Lookup(name).(*types.TypeName)
		if !ok || f.isStub(obj) || types.IsInterface(obj.Type()) || typeParams(obj.Type()).Len() > 0 || obj.Type() == gotype.Types(f.g.Type) {
			continue
		}
		if t := f.types.Of(types.NewPointer(obj.Type())); t.AssignableTo(iface) {
			return t
		}
	}
	return nil
}

func (f *finder) CanName(t graph.Type) bool {
	return spellerFor(f.file).CheckType(gotype.Types(t)) == nil
}

// spellerFor returns a file that fails to write what the package of f cannot name.
func spellerFor(f *load.File) *gosrc.File {
	return gosrc.NewFile(f.Pkg.Types, func(string) bool { return false })
}

func (f *finder) InjectorTaking(t graph.Type) string {
	for _, fn := range f.injectors {
		for param := range fn.Signature().Params().Variables() {
			if types.Identical(param.Type(), gotype.Types(t)) {
				return fn.Name()
			}
		}
	}
	return ""
}

func (f *finder) Ref(n *graph.Node, p *graph.Provider) string {
	return refIn(f.fileOf(n.Place), p.Origin.(*Origin).object)
}
