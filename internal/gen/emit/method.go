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
		return e.closure(t, len(args) > 0, "return "+e.knot("depimpl")+".Await("+call+")")
	case graph.RunsItself(e.n.Type, name, e.g.Inspector), strings.Contains(t, "{"): // go vet fails on a type literal's method expression
		return e.closure(t, len(args) > 0, returning(call, len(sig.Results) > 0))
	}
	receiver := t
	if strings.ContainsAny(t, "* ") {
		receiver = "(" + t + ")"
	}
	return fmt.Sprintf("%s.ActionOf[%s](%s.%s)", e.knot("depimpl"), t, receiver, name)
}

// methodCall returns the call of a method on the parameter of a closure.
func (e *entry) methodCall(t graph.Type, name string, args []string) string {
	fn := e.local("c")
	if !graph.RunsItself(t, name, e.g.Inspector) {
		fn += "." + name
	}
	return fn + "(" + strings.Join(args, ", ") + ")"
}

// closure returns the depimpl.Action that runs body on a component of type t.
func (e *entry) closure(t string, takesContext bool, body string) string {
	params := e.local("c") + " " + t
	if takesContext {
		params += ", " + e.local("ctx") + " " + e.src.Import("context", "context") + ".Context"
	}
	return fmt.Sprintf("%s.ActionOf[%s](func(%s) (%s %s) {\n%s\n})", e.knot("depimpl"), t, params, e.err, e.errorType(), body)
}

// returning returns the statements that make a call and return its error.
func returning(call string, hasError bool) string {
	if hasError {
		return "return " + call
	}
	return call + "\nreturn nil"
}

// help returns the statement by which a helper does its work.
func (e *entry) help() string {
	n := e.n
	switch n.Role {
	case plan.Condition:
		return e.s + ".Decide(" + e.condition() + ")"
	case plan.Decorator:
		call := e.providerCall()
		body := "*" + e.local("c") + " = " + call + "\nreturn nil"
		if n.Provider.Err {
			body = fmt.Sprintf("*%s, %s = %s\nreturn %[2]s", e.local("c"), e.err, call)
		}
		return e.s + ".Bind(" + e.closure("*"+e.spell(gotype.Types(n.Type)), false, body) + ")"
	}
	body := returning(e.methodCall(n.Type, e.g.MethodName(n), e.arguments()), n.Provider.Err)
	return e.s + ".Bind(" + e.closure(e.spell(gotype.Types(n.Type)), n.Context, body) + ")"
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
