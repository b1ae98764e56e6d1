package depimpl

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/proxy"
)

// AddProxies makes the proxies of one generated file known, and returns true.
// It does no more than note p, whose method is called when a proxy is first
// needed. It may be called any number of times, from any goroutine.
func AddProxies(p interface{ KnotProxies(*ProxyTable) }) bool {
	proxy.Add(p)
	return true
}

// UseProxies says that an environment needs proxies. Unless a program reaches
// this function, advice.Wrap, env.FixEnv or an option that advises, the linker
// leaves out all that [AddProxies] was given.
func UseProxies() { proxy.Enable() }

// A ProxyTable collects what [ProxyMethod] and [ProxyFunc] describe. The methods
// of one type come in a row, in the order of its gates or of a record's fields.
type ProxyTable = proxy.Table

// A Gate is where the calls of one method enter a proxy.
type Gate proxy.Gate // not an alias, whose methods other packages could not inline

// Target returns a pointer to the value on which the proxy calls the method
// itself, or nil if the call must go [Through] the gate.
func (g *Gate) Target(ctx context.Context) any { return (*proxy.Gate)(g).Target(ctx) }

// Shell is the underlying type of an interface's proxy. G is a struct of a
// [Gate] for each method.
//
// If the interface has methods that the proxy cannot declare, the proxy is a
// struct that embeds first a Shell and then the interface.
type Shell[G any] struct {
	proxyMark
	KnotGates G
}

// ProxyMethod describes a method of the interface that T points to. shell is a
// nil pointer to its proxy. F points to the frame, which holds the arguments and
// results of a call: [Values1] or the like, or an empty struct. invoke makes that
// call on target, and stores the results.
//
// The signature gives the declared names, as in "Get(<context>, id) (_, <error>)".
// A leading context and a trailing error are written so, and are not in the frame.
func ProxyMethod[T, F any](table *ProxyTable, shell any, signature string, invoke func(ctx context.Context, target T, frame F) error) {
	e := proxyEntry(signature, invoke)
	e.Shell = reflect.TypeOf(shell)
	proxy.AddEntry(table, e)
}

// ProxyFunc is [ProxyMethod] for a func, whose signature has no name, or for a
// field of a record. build returns the func that enters by a gate.
func ProxyFunc[T, F any](table *ProxyTable, signature string, build func(*Gate) any, invoke func(ctx context.Context, target T, frame F) error) {
	e := proxyEntry(signature, invoke)
	e.Func = func(g *proxy.Gate) any { return build((*Gate)(g)) }
	proxy.AddEntry(table, e)
}

// proxyEntry has pointers for both type arguments, so that every method of
// every proxy shares one copy of its code.
func proxyEntry[T, F any](signature string, invoke func(context.Context, T, F) error) proxy.Entry {
	var target T
	var frame F
	return proxy.Entry{
		Target: reflect.TypeOf(target), Frame: reflect.TypeOf(frame), Signature: signature,
		Invoke: func(ctx context.Context, target, frame any) error { return invoke(ctx, target.(T), frame.(F)) },
	}
}

// Through runs the call whose arguments are in values, and returns them with the
// results. For a method with no error result it returns a nil error or panics.
func Through[F any](ctx context.Context, g *Gate, values F) (F, error) {
	gate := (*proxy.Gate)(g)
	pooled := gate.Borrow()
	if pooled == nil {
		frame := new(F) // taking the address of values would move it to the heap on every path
		*frame = values
		err := gate.Call(ctx, frame)
		return *frame, err
	}
	frame := pooled.Frame.(*F)
	*frame = values
	err := gate.Call(ctx, pooled)
	values = *frame
	if pooled.EndTurn() {
		var zero F
		*frame = zero
		pooled.Put()
	}
	return values, err
}
