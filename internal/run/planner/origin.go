package planner

import (
	"reflect"
	"runtime"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/rtype"
)

// A CallSite is where the user made an option.
type CallSite uintptr

// Caller returns the site of the call to the function that calls Caller.
func Caller() CallSite {
	var pc [1]uintptr
	runtime.Callers(3, pc[:])
	return CallSite(pc[0])
}

// Pos returns the file and line of c.
func (c CallSite) Pos() diag.Pos {
	frame, _ := runtime.CallersFrames([]uintptr{uintptr(c)}).Next()
	return diag.Pos{File: frame.File, Line: frame.Line}
}

// A constructor is the origin of a provider that is called by reflection.
type constructor struct{ fn reflect.Value }

func (c *constructor) Name() string {
	name := runtime.FuncForPC(c.fn.Pointer()).Name()
	return strings.TrimSuffix(name[strings.LastIndexByte(name, '/')+1:], "-fm")
}

func (c *constructor) Pos() diag.Pos {
	file, line := runtime.FuncForPC(c.fn.Pointer()).FileLine(c.fn.Pointer())
	if strings.HasPrefix(file, "<") {
		return diag.Pos{} // a wrapper that the compiler made
	}
	return diag.Pos{File: file, Line: line}
}

// Same compares the func values themselves: closures of one literal share their
// code, yet are different constructors.
func (c *constructor) Same(other graph.Origin) bool {
	o, ok := other.(*constructor)
	return ok && c.fn == o.fn
}

// A ready is the origin of a value that the user gave.
type ready struct {
	option string
	at     CallSite
	value  reflect.Value
}

func (r *ready) Name() string                 { return r.option + "[" + rtype.Of(r.value.Type()).String() + "]" }
func (r *ready) Pos() diag.Pos                { return r.at.Pos() }
func (r *ready) Same(other graph.Origin) bool { return other == graph.Origin(r) }

// A generated is the origin of a provider that generated code calls. It has no
// position, so that moving a constructor does not change the generated file.
type generated string

func (g generated) Name() string           { return string(g) }
func (g generated) Pos() diag.Pos          { return diag.Pos{} }
func (g generated) Same(graph.Origin) bool { return false }
