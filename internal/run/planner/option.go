package planner

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rtype"
	"github.com/knot/knot/internal/run/rvalue"
)

// An Option is the underlying type of env.Option. It never changes, so builds
// can share it.
type Option struct {
	apply func(r *request, field string)
}

// A request is the options of one build.
type request struct {
	settings                   engine.Settings
	wiring                     *Wiring
	wanted                     *Wanted
	provide, replace, decorate []*graph.Provider
	only, advise               []graph.Aim
	advice                     [][]advice.Advice // for each of advise
	problems                   diag.Problems
	// inventory, if set, takes the functions in place of the lists above.
	inventory *inventory
}

func newRequest(opts []Option) *request {
	r := new(request)
	Group(opts).apply(r, "")
	return r
}

func (r *request) changesGraph() bool {
	return len(r.provide)+len(r.replace)+len(r.decorate)+len(r.only)+len(r.advise) > 0 || r.wanted != nil
}

func (r *request) reject(at CallSite, fix, format string, args ...any) {
	r.problems = append(r.problems, diag.Problem{Pos: at.Pos(), Text: fmt.Sprintf(format, args...), Fix: fix})
}

// Group combines options.
func Group(opts []Option) Option {
	return Option{func(r *request, field string) {
		if r.inventory != nil && len(opts) > 0 && r.inventory.repeats(visit{&opts[0], field}) {
			return
		}
		for _, opt := range opts {
			if opt.apply != nil {
				opt.apply(r, field)
			}
		}
	}}
}

// At aims opt at a field.
func At(at CallSite, field string, opt Option) Option {
	return Option{func(r *request, outer string) {
		switch {
		case field == "":
			r.reject(at, "name a field", "env.At has an empty field name")
		case outer != "" && outer != field:
			r.reject(at, "use one env.At", "an option is aimed at both %s and %s", outer, field)
		case opt.apply == nil:
			r.reject(at, "pass an option such as env.Replace", "env.At(%q) has the zero Option", field)
		default:
			opt.apply(r, field)
		}
	}}
}

// Provide is env.Provide.
func Provide(at CallSite, constructors []any) Option {
	const forValues = "pass the function without calling it, or pass the value to env.Value"
	return functions(at, "env.Provide", constructors, forValues, graph.NewProvider, func(r *request) *[]*graph.Provider { return &r.provide })
}

// Override is env.Override.
func Override(at CallSite, constructors []any) Option {
	const forValues = "pass the function without calling it, or pass the value to env.Replace"
	return functions(at, "env.Override", constructors, forValues, graph.NewProvider, func(r *request) *[]*graph.Provider { return &r.replace })
}

// Decorate is env.Decorate.
func Decorate(at CallSite, decorators []any) Option {
	const forValues = "pass a function that takes the component and returns what takes its place"
	return functions(at, "env.Decorate", decorators, forValues, graph.NewDecorator, func(r *request) *[]*graph.Provider { return &r.decorate })
}

// functions returns the option called name, which reads each of funcs and adds it
// to a list of the request. forValues is the fix for one that is no function.
func functions(at CallSite, name string, funcs []any, forValues string, read graph.Reader, list func(*request) *[]*graph.Provider) Option {
	origins := make([]constructor, len(funcs))
	for i, f := range funcs {
		origins[i].fn = reflect.ValueOf(f)
	}
	return Option{func(r *request, field string) {
		if r.inventory != nil {
			r.inventory.add(name, at, origins, field)
			return
		}
		for i := range origins {
			fn := origins[i].fn
			switch {
			case !fn.IsValid() || fn.Kind() == reflect.Func && fn.IsNil():
				r.reject(at, "pass a function that returns the component", "argument %d of %s is nil", i+1, name)
			case fn.Type().ConvertibleTo(optionType):
				r.reject(at, "combine options with env.Group", "argument %d of %s is an option, not a constructor", i+1, name)
			case fn.Kind() != reflect.Func:
				r.reject(at, forValues, "argument %d of %s has type %s, and is not a function", i+1, name, fn.Type())
			default:
				p, problem := read(&origins[i], rtype.Of(fn.Type()).Signature())
				if problem != nil {
					r.problems = append(r.problems, *problem)
					continue
				}
				p.Field = field
				*list(r) = append(*list(r), p)
			}
		}
	}}
}

var optionType = reflect.TypeFor[Option]()

// Ready is env.Value, or with replace env.Replace.
func Ready(at CallSite, v reflect.Value, replace bool) Option {
	origin := &ready{at: at, value: v, option: "env.Value"}
	if replace {
		origin.option = "env.Replace"
	}
	return Option{func(r *request, field string) {
		dynamic := v
		if v.Kind() == reflect.Interface {
			dynamic = v.Elem()
		}
		if replace && rvalue.IsNil(dynamic) && v.Kind() != reflect.Slice {
			r.reject(at, "pass a fake, or leave the component out with env.Only", "the replacement in %s is nil", origin.Name())
			return
		}
		p := &graph.Provider{Origin: origin, Kind: graph.Holds, Result: rtype.Of(v.Type()), Field: field}
		if replace {
			r.replace = append(r.replace, p)
		} else {
			r.provide = append(r.provide, p)
		}
	}}
}

func aim(at CallSite, option string, t reflect.Type, field string) graph.Aim {
	a := graph.Aim{Option: option, Pos: at.Pos(), Field: field}
	if t != nil {
		a.Type = rtype.Of(t)
		a.Option += "[" + a.Type.String() + "]"
	}
	return a
}

// Only is env.Only.
func Only(at CallSite, t reflect.Type) Option {
	return Option{func(r *request, field string) { r.only = append(r.only, aim(at, "env.Only", t, field)) }}
}

// Advise is env.Advise, or if t is nil env.AdviseAll.
func Advise(at CallSite, t reflect.Type, list []advice.Advice) Option {
	name := "env.Advise"
	if t == nil {
		name = "env.AdviseAll"
	}
	proxy.Enable()
	list = slices.Clone(list)
	return Option{func(r *request, field string) {
		if i := slices.IndexFunc(list, func(a advice.Advice) bool { return a == nil }); i >= 0 {
			r.reject(at, "leave it out", "argument %d of %s is nil", i+1, name)
			return
		}
		r.advise, r.advice = append(r.advise, aim(at, name, t, field)), append(r.advice, list)
	}}
}

// setting returns an option for the whole build. fix is for an invalid one.
func setting(at CallSite, name string, valid bool, fix string, set func(*engine.Settings)) Option {
	return Option{func(r *request, field string) {
		switch {
		case field != "":
			r.reject(at, "take it out of env.At", "%s is for the whole environment, not for the field %s", name, field)
		case !valid:
			r.reject(at, fix, "%s has an invalid argument", name)
		default:
			set(&r.settings)
		}
	}}
}

// Parallel is env.Parallel.
func Parallel(at CallSite, n int) Option {
	return setting(at, "env.Parallel", n > 0, "pass 1 or more", func(s *engine.Settings) { s.Parallel = n })
}

// Observe is env.Observe.
func Observe(at CallSite, f func(engine.Event)) Option {
	return setting(at, "env.Observe", f != nil, "pass a function that is not nil", func(s *engine.Settings) { s.Observers = append(s.Observers, f) })
}

// ShutdownTimeout is env.ShutdownTimeout.
func ShutdownTimeout(at CallSite, d time.Duration) Option {
	return setting(at, "env.ShutdownTimeout", d > 0, "pass a positive duration", func(s *engine.Settings) { s.Timeout = d })
}

// Options converts the options of package env.
func Options[O ~struct{ apply func(*request, string) }](opts []O) []Option {
	if len(opts) == 0 {
		return nil
	}
	converted := make([]Option, len(opts))
	for i, opt := range opts {
		converted[i] = Option(opt)
	}
	return converted
}
