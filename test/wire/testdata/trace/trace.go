// Package trace lets the providers of a fixture fail on demand, and checks that
// an injector undoes what it has done.
package trace

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
)

var (
	errStep = errors.New("this step fails")

	steps, failAt int
	open, calls   []string
)

// Context is for building and closing environments.
var Context = context.Background()

// A Ctx is a context, and Key the key of a value in the one that NewCtx returns.
type (
	Ctx = context.Context
	Key struct{}
)

// NewCtx provides a context that can be told from any other.
func NewCtx() Ctx { return context.WithValue(Context, Key{}, "provided") }

// Call records a call, for Compare.
func Call(words ...any) { calls = append(calls, fmt.Sprint(words...)) }

// Must prints err, if there is one.
func Must(err error) {
	if err != nil {
		fmt.Println(err)
	}
}

// Step returns an error if this is the step that is to fail.
func Step() error {
	if steps++; steps == failAt {
		return errStep
	}
	return nil
}

// Open returns a cleanup that must run before those of earlier calls.
func Open(name string) func() {
	open = append(open, name)
	return func() {
		Call("cleanup ", name)
		if slices.Index(open, name) != len(open)-1 || len(open) == 0 {
			fmt.Println("closed", name, "with these open:", open)
			return
		}
		open = open[:len(open)-1]
	}
}

// invoke calls an injector with zero arguments, and then its cleanup.
func invoke(injector any) (result reflect.Value, err error) {
	fn := reflect.ValueOf(injector)
	var args []reflect.Value
	for t := range fn.Type().Ins() {
		args = append(args, reflect.Zero(t))
	}
	call := fn.Call
	if fn.Type().IsVariadic() {
		call = fn.CallSlice
	}
	steps, calls = 0, nil
	results := call(args)
	for _, r := range results[1:] {
		if cleanup, ok := r.Interface().(func()); !ok {
			err, _ = r.Interface().(error)
		} else if cleanup != nil {
			cleanup()
		}
	}
	return results[0], err
}

// Check calls an injector, failing each step in turn and then none. It prints what is amiss.
func Check(injector any) {
	for failAt = 1; ; failAt++ {
		result, err := invoke(injector)
		failed := steps >= failAt
		if len(open) > 0 || failed != errors.Is(err, errStep) || failed && (steps > failAt || !result.IsZero()) {
			fmt.Println("failing step", failAt, "of", steps, "gave", result, err, "and left", open)
		}
		if open = nil; !failed {
			failAt = 0
			return
		}
	}
}

// Compare calls two injectors as Check does, and prints their calls if those differ.
func Compare(a, b any) {
	for failAt = 1; ; failAt++ {
		_, errA := invoke(a)
		want := calls
		_, errB := invoke(b)
		if !slices.Equal(want, calls) || (errA == nil) != (errB == nil) {
			fmt.Println("failing step", failAt, "one called", want, "and the other", calls)
		}
		if errA == nil {
			failAt = 0
			return
		}
	}
}
