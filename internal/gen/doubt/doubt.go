// Package doubt finds wiring that can be generated and is probably wrong.
//
// People learn to ignore a warning that is often false, so each check is silent
// where it cannot know, and a tag that says what is meant silences it.
package doubt

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// An Env is an environment that has been solved without problems.
type Env struct {
	*scan.Env
	Plan *plan.Plan
}

// Check returns the warnings that the declarations of e give rise to. Each is at a
// line of the module that e is in. Their severity is left to the caller. envs are
// the environments of its package, e among them.
func Check(prog *load.Program, e Env, envs []Env) diag.Problems {
	c := newChecker(prog, e)
	for _, n := range c.built() {
		c.checkChoices(n)
		c.checkConvention(n)
		c.checkGroup(n)
		c.checkAdviceMissed(n)
		c.checkClosing(n)
		c.checkNested(n)
	}
	c.checkContextInputs(envs)
	c.checkBlankFields()
	return c.warnings
}

type checker struct {
	prog     *load.Program
	env      Env
	g        *graph.Graph
	warnings diag.Problems
}

func newChecker(prog *load.Program, e Env) *checker { return &checker{prog: prog, env: e, g: e.Graph} }

// built returns the nodes that the environment itself makes.
func (c *checker) built() []*graph.Node {
	return slices.DeleteFunc(slices.Clone(c.g.Nodes), func(n *graph.Node) bool { return !n.Needed || n.Level() > 0 })
}

// warn adds a warning about n, or about the component that n serves.
func (c *checker) warn(n *graph.Node, fix fix, format string, args ...any) {
	n = c.g.Subject(n)
	c.warnings = append(c.warnings, diag.Problem{
		Pos: c.position(n), Text: c.g.Label(n) + ": " + fmt.Sprintf(format, args...), Fix: fix.text, Change: fix.change,
	})
}

// A fix is what to do about a warning. Its change is nil unless that is mechanical.
type fix struct {
	text   string
	change *diag.Change
}

// addTag returns the fix that adds words to the tag of n.
func (c *checker) addTag(n *graph.Node, words string) fix {
	n = c.g.Subject(n)
	tag := `dep:"` + words + `"`
	switch {
	case n.Place == nil:
		return fix{text: "give it a field of type " + n.Type.String() + " tagged " + tag}
	case !c.isOwn(n.Place.Pos):
		return fix{text: "have its module tag it " + tag}
	}
	return fix{"tag it " + tag, &diag.Change{New: words}}
}

// mechanicalIf returns f without its change, unless that is sure to be right.
func (f fix) mechanicalIf(sure bool) fix {
	if !sure {
		f.change = nil
	}
	return f
}

// or adds a second way out, which makes the fix no less mechanical.
func (f fix) or(text string) fix {
	f.text += ", or " + text
	return f
}

// position returns the nearest place to n that the user can edit: its field, the
// field that embeds its module, the list that names it, or else the environment.
func (c *checker) position(n *graph.Node) diag.Pos {
	if n.Place != nil {
		return c.fieldPosition(n.Place.Path)
	}
	if o := origin(n); o != nil && c.isOwn(o.Listing.Pos) {
		return o.Listing.Pos
	}
	return c.env.Pos
}

func (c *checker) fieldPosition(path []graph.Field) diag.Pos {
	for _, f := range slices.Backward(path) {
		if c.isOwn(f.Pos) {
			return f.Pos
		}
	}
	return c.env.Pos
}

func (c *checker) isOwn(pos diag.Pos) bool {
	return c.prog.Package(c.env.Type.Pkg()).SharesModule(pos.File)
}

// name returns how a warning mentions another component.
func (c *checker) name(n *graph.Node) string {
	if n.Place == nil && n.Provider != nil {
		return "the " + n.Type.String() + " from " + n.Provider.Origin.Name()
	}
	return n.Name
}

// origin returns the source of n's provider, or nil if it has none.
func origin(n *graph.Node) *scan.Origin {
	if n.Provider == nil {
		return nil
	}
	o, _ := n.Provider.Origin.(*scan.Origin)
	return o
}

// arguments returns those of n, with the fields of each view after it.
func arguments(args []graph.Arg) (all []graph.Arg) {
	for _, a := range args {
		all = append(append(all, a), arguments(a.Fields)...)
	}
	return all
}

// valueType returns the most that is known of the type of n's value.
func valueType(n *graph.Node) graph.Type {
	if n.Source == plan.Call && n.Provider != nil && n.Provider.Result != nil {
		return n.Provider.Result
	}
	return n.Type
}

// method returns the method of a value of type t, and whether t has it from an
// embedded field. It is nil if there is none.
func method(t graph.Type, name string) (fn *types.Func, promoted bool) {
	member, index, _ := types.LookupFieldOrMethod(gotype.Types(t), false, nil, name)
	fn, _ = member.(*types.Func)
	return fn, len(index) > 1
}

func hasAnyPrefix(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}
