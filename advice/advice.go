package advice

import (
	"context"
	"reflect"
	"slices"
)

// An Advice returns the handler for one method, given the handler beneath it.
// It is called once per method, when a component is wrapped.
//
// If it does not apply to m, it returns next; a method that no advice applies
// to is called directly. If it must not be used on m, it panics with an error
// that says why: [Wrap] then panics, and a build fails with that error.
type Advice func(m Method, next Handler) Handler

// A Handler runs one call, and may be used from many goroutines at once. The
// context is the method's leading argument, or context.Background() if it has
// none. The error becomes the method's trailing result; if it has none, the
// call panics with an error that wraps it.
type Handler func(ctx context.Context, call Call) error

// A Method describes a method of an interface, a field of a record, or a func.
type Method struct {
	// Component is the name of the component, or under Wrap that of its type.
	// Name is that of the method or field, and is empty for a func.
	Component, Name string

	// Params and Results leave out the leading context and the trailing error.
	// A variadic parameter is a slice. Advice must not change them.
	Params, Results []Param

	// HasContext and HasError say whether the first parameter is a
	// context.Context and whether the last result is an error.
	HasContext, HasError bool
}

// A Param is a parameter or a result.
type Param struct {
	Name string // empty if it has none, or if the proxy was not generated
	Type reflect.Type
}

// Chain returns the advice that applies each of a. The first is outermost.
func Chain(a ...Advice) Advice {
	a = slices.Clone(a)
	return func(m Method, next Handler) Handler {
		for _, advice := range slices.Backward(a) {
			if advice == nil {
				refuse("the advice is nil")
			}
			if next = advice(m, next); next == nil {
				refuse("advice returned a nil Handler: return next where it does not apply")
			}
		}
		return next
	}
}

// When returns the advice that applies a to the methods that match, and leaves
// the others alone.
func When(match func(Method) bool, a ...Advice) Advice {
	chain := Chain(a...)
	return func(m Method, next Handler) Handler {
		if !match(m) {
			return next
		}
		return chain(m, next)
	}
}

// fullName returns "Users.Get", or "Users" for a func.
func fullName(component, method string) string {
	if method == "" {
		return component
	}
	return component + "." + method
}
