package doubt

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts what was chosen by a rule, where no tag said which.

// checkChoices looks at what the parameters of n get.
func (c *checker) checkChoices(n *graph.Node) {
	for _, a := range arguments(n.Args) {
		switch a.Kind {
		case graph.View:
			c.checkView(n, a)
		case graph.Component, graph.LazyHandle:
			c.checkImplementer(n, a)
			c.checkLoanMissed(n, a)
		}
	}
	if o := origin(n); o != nil && n.Place != nil && isWide(n.Type) {
		byType := o.Listing.Pos != diag.Pos{} && o.Object() != nil && n.Provider.Field == "" && !n.Replaced
		if byType && n.Provider.Result.ID() != n.Type.ID() {
			c.warn(n, fix{text: `tag it dep:"input", or dep:"new=` + c.env.Ref(n, o.Object()) + `" if that is meant`},
				"it is built by %s, only because %s happens to implement %s", o.Name(), n.Provider.Result, n.Type)
		}
	}
}

// isWide reports whether t is an interface that almost anything implements.
func isWide(t graph.Type) bool {
	return graph.Is(t, "io", "Writer") || graph.Is(t, "io", "Reader") || graph.Is(t, "io", "Closer") || graph.Is(t, "fmt", "Stringer")
}

// checkImplementer doubts an interface that the rule has bound to an implementer.
func (c *checker) checkImplementer(n *graph.Node, a graph.Arg) {
	binding := c.g.Nodes[a.Node]
	if binding.Role != plan.Binding || binding.Replaced || a.Named {
		return
	}
	want, chosen := binding.Type, c.g.Nodes[binding.Of]
	byName := a.Field != nil && chosen.Place != nil && chosen.Place.Field().Name == a.Field.Name
	if byName || chosen.Tags().Default {
		return
	}
	accept := `tag ` + chosen.Name + ` dep:"default"`
	if chosen.Place == nil {
		accept = "give " + c.name(chosen) + ` a field tagged dep:"default"`
	}
	switch hidden := c.exactInParent(want, chosen.Level()); {
	case hidden != nil:
		// A with= goes to the first parameter that fits, and a module's serves other environments.
		takers := slices.DeleteFunc(arguments(n.Args), func(other graph.Arg) bool { return !hidden.Type.AssignableTo(other.Type) })
		fix := c.addTag(n, "with="+hidden.Name).mechanicalIf(len(takers) == 1 && n.Module == "")
		c.warn(n, fix.or(accept+" if that is meant"), "its %s is %s, which merely implements it and hides the parent's %s", want, c.name(chosen), hidden.Name)
	case isWide(want):
		c.warn(n, fix{text: "add a field of type " + want.String() + ` tagged dep:"input", or ` + accept + " if that is meant"},
			"its %s is %s, only because %s happens to implement that", want, c.name(chosen), chosen.Type)
	}
}

// exactInParent returns a component of type t from beyond level, or nil.
func (c *checker) exactInParent(t graph.Type, level int) *graph.Node {
	chosen, candidates := c.g.Select(graph.Query{
		Type: t, Visible: func(n *graph.Node) bool { return n.Level() > level && n.Type.ID() == t.ID() },
	})
	if len(candidates) > 0 {
		return candidates[0]
	}
	return chosen
}

// checkConvention doubts another package's variadic constructor that was found by
// its name, if the user has written one for the same type.
func (c *checker) checkConvention(n *graph.Node) {
	o := origin(n)
	if o == nil || n.Place == nil || n.Tags().New != "" || n.Invokes() || o.Listing.Pos != (diag.Pos{}) {
		return
	}
	if !n.Provider.Variadic || n.Args[len(n.Args)-1].Kind != graph.Absent || o.Package() == c.env.Type.Pkg() {
		return
	}
	if inTest := strings.HasSuffix(c.env.Pos.File, "_test.go"); inTest && !c.env.File(n).Test {
		return // the field is for an environment that ships to judge
	}
	rivals := c.spareFunctions(n)
	if len(rivals) == 0 {
		return
	}
	fix := c.addTag(n, "new="+c.env.Ref(n, rivals[0])).mechanicalIf(len(rivals) == 1 && soundsLikeConstructor(rivals[0]) && n.Module == "")
	c.warn(n, fix.or(`dep:"new=`+c.env.Ref(n, o.Object())+`" if that is meant`),
		"it is built by %s with none of its variadic arguments, though this package has %s", o.Name(), diag.At(rivals[0].Name(), c.prog.Pos(rivals[0].Pos())))
}

// spareFunctions returns the functions of the environment's package that could
// build n, and that it does not use.
func (c *checker) spareFunctions(n *graph.Node) (spare []*types.Func) {
	pkg := c.prog.Package(c.env.Type.Pkg())
	buildsEnv, _ := pkg.UsersOf(c.env.Func) // these hand out what the environment has built
	for _, file := range pkg.Files() {
		for _, decl := range file.Syntax.Decls {
			d, ok := decl.(*ast.FuncDecl)
			if !ok || d.Recv != nil || d.Type.Results.NumFields() == 0 || slices.Contains(buildsEnv, d.Name.Name) {
				continue
			}
			fn, ok := pkg.Lookup(d.Name.Name).(*types.Func)
			isProvider := func(m *graph.Node) bool { return origin(m) != nil && origin(m).Object() == fn }
			if ok && makes(fn, gotype.Types(n.Type)) && !slices.ContainsFunc(c.g.Nodes, isProvider) {
				spare = append(spare, fn)
			}
		}
	}
	return spare
}

// makes reports whether fn returns a t that it was not given, as itself or in a context.
func makes(fn *types.Func, t types.Type) bool {
	params := slices.Collect(fn.Signature().Params().Variables())
	isT := func(v *types.Var) bool { return types.Identical(v.Type(), t) }
	readsContext := len(params) == 1 && isNamed(params[0].Type(), "context", "Context") && !soundsLikeConstructor(fn)
	return isT(fn.Signature().Results().At(0)) && !slices.ContainsFunc(params, isT) && !readsContext
}

func soundsLikeConstructor(fn *types.Func) bool {
	return hasAnyPrefix(strings.ToLower(fn.Name()), "new", "provide", "make", "create", "open")
}

// checkGroup doubts a group that builds a dep.Lazy which would otherwise wait.
func (c *checker) checkGroup(group *graph.Node) {
	if group.Source != plan.Group || len(group.Tags().With) > 0 {
		return
	}
	var forced, others []string
	canName := true
	for _, e := range group.Needs {
		switch member := c.g.Subject(c.g.Nodes[e.To]); {
		case e.Kind != plan.Plain || e.Repeat:
		case member.Role == plan.Target && !c.builtAnyway(member):
			forced = append(forced, member.Name)
		default:
			others = append(others, "with="+member.Name)
			canName = canName && member.Place != nil
		}
	}
	if len(forced) == 0 {
		return
	}
	fix := fix{text: "name the members that it should have, with a with= for each"}
	if canName && len(others) > 0 {
		fix = c.addTag(group, strings.Join(others, ",")).mechanicalIf(group.Module == "")
	}
	c.warn(group, fix, "it builds the dep.Lazy %s, whether or not anything else asks for that", strings.Join(forced, " and "))
}

// builtAnyway reports whether a constructor that always runs takes the value of a dep.Lazy.
func (c *checker) builtAnyway(target *graph.Node) bool {
	return slices.ContainsFunc(c.g.Nodes, func(n *graph.Node) bool {
		return n.Eager && slices.ContainsFunc(arguments(n.Args), func(a graph.Arg) bool {
			return a.Kind == graph.Component && c.g.Subject(c.g.Nodes[a.Node]) == target
		})
	})
}

// checkContextInputs doubts a context that is passed in and that no constructor gets,
// here or in a child among envs.
func (c *checker) checkContextInputs(envs []Env) {
	inputs := slices.DeleteFunc(slices.Clone(c.g.Nodes), func(n *graph.Node) bool { return !n.IsInput() || !graph.IsContext(n.Type) })
	defaults := slices.DeleteFunc(slices.Clone(inputs), func(n *graph.Node) bool { return !n.Tags().Default })
	for _, input := range inputs {
		if len(defaults) == 1 && defaults[0] == input || slices.ContainsFunc(envs, func(e Env) bool { return asksFor(e.Graph, input.Pos()) }) {
			continue
		}
		fix := c.addTag(input, "default").mechanicalIf(len(inputs) == 1)
		if len(defaults) > 0 {
			fix.text = "leave the tag default on one context only"
		}
		c.warn(input, fix.or(`tag those that should get it dep:"with=`+input.Name+`"`), "no constructor gets this context")
	}
}

// asksFor reports whether a component of g needs the field that is declared at pos,
// or names it with with=.
func asksFor(g *graph.Graph, pos diag.Pos) bool {
	isField := func(i int) bool { return g.Nodes[i].Place != nil && g.Nodes[i].Place.Pos == pos }
	return slices.ContainsFunc(g.Nodes, func(n *graph.Node) bool {
		return slices.ContainsFunc(n.With, isField) || slices.ContainsFunc(n.Needs, func(e plan.Edge) bool { return isField(e.To) })
	})
}
