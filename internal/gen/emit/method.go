package emit

import (
	"fmt"
	"go/types"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file writes the calls that the engine makes after a constructor's: the
// methods that tags name, decorators, and conditions.

// methods returns the fields of the entry that hold its tags' methods.
func (e *entry) methods() (fields []string) {
	n, step := e.n, &e.plan.Steps[e.n.Index]
	for _, m := range []struct{ field, name string }{{"Start", step.Start}, {"Stop", step.Stop}, {"Close", n.CloseMethod()}, {"Run", step.Run}} {
		if m.name == "" {
			continue
		}
		if action := e.action(m.name); action != "" {
			fields = append(fields, m.field+": "+action)
		}
	}
	return fields
}

// action returns the depimpl.Action for a method of the node, or nothing if the
// method takes components, and so has a helper.
func (e *entry) action(name string) string {
	t := e.spell(gotype.Types(e.n.Type))
	sig := graph.CalledType(e.n.Type, name, e.g.Inspector).Signature()
	if !graph.AtMostAContext(sig.Params) {
		return ""
	}
	var args []string
	if len(sig.Params) > 0 {
		args = []string{e.local("ctx")}
	}
	call := e.methodCall(e.n.Type, name, args)
	switch {
	case !graph.AtMostAnError(sig.Results):
		if len(sig.Results) == 1 {
			call += ", nil"
		}
		return e.closure(t, len(args) > 0, e.knot("depimpl")+".Await("+call+")", true)
	case graph.RunsItself(e.n.Type, name, e.g.Inspector), strings.Contains(t, "{"): // go vet fails on a type literal's method expression
		return e.closure(t, len(args) > 0, call, len(sig.Results) > 0)
	}
	receiver := t
	if strings.ContainsAny(t, "* ") {
		receiver = "(" + t + ")"
	}
	return e.actionOf(t, receiver+"."+name)
}

// methodCall returns the call of a method on the parameter of a closure.
func (e *entry) methodCall(t graph.Type, name string, args []string) string {
	fn := e.local("c")
	if !graph.RunsItself(t, name, e.g.Inspector) {
		fn += "." + name
	}
	return fn + "(" + strings.Join(args, ", ") + ")"
}

// closure returns the depimpl.Action that makes a call on a component of type t.
func (e *entry) closure(t string, takesContext bool, call string, hasError bool) string {
	params := e.local("c") + " " + t
	if takesContext {
		params += ", " + e.local("ctx") + " " + e.src.Import("context", "context") + ".Context"
	}
	if hasError {
		return e.actionOf(t, fmt.Sprintf("func(%s) %s { return %s }", params, e.predeclared("error"), call))
	}
	return e.actionOf(t, fmt.Sprintf("func(%s) { %s }", params, call))
}

func (e *entry) actionOf(t, fn string) string {
	return e.knot("depimpl") + ".ActionOf[" + t + "](" + fn + ")"
}

// help returns the statement by which a helper does its work.
func (e *entry) help() string {
	n := e.n
	switch n.Role {
	case plan.Condition:
		return e.s + ".Decide(" + e.condition() + ")"
	case plan.Decorator:
		return e.s + ".Bind(" + e.decorator() + ")"
	}
	call := e.methodCall(n.Type, e.g.MethodName(n), e.arguments())
	return e.s + ".Bind(" + e.closure(e.spell(gotype.Types(n.Type)), n.Context, call, n.Provider.Err) + ")"
}

// decorator returns the depimpl.Action that replaces the value behind a pointer.
func (e *entry) decorator() string {
	c, t, call := e.local("c"), "*"+e.spell(gotype.Types(e.n.Type)), e.providerCall()
	if !e.n.Provider.Err {
		return e.closure(t, false, "*"+c+" = "+call, false)
	}
	return e.actionOf(t, fmt.Sprintf("func(%s %s) (%s %s) { *%[1]s, %[3]s = %[5]s; return %[3]s }", c, t, e.err, e.predeclared("error"), call))
}

// condition returns the expression of type bool that a condition reads.
func (e *entry) condition() string {
	n := e.n
	text := e.read(n.Of) + n.Reads.Selector
	if n.Reads.Method != "" {
		text += "()"
	}
	if n.Reads.Defined {
		text = e.spell(types.Typ[types.Bool]) + "(" + text + ")"
	}
	return text
}
