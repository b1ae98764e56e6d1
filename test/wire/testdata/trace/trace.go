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
	open          []string
)

// Context is for building and closing environments.
var Context = context.Background()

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
		if slices.Index(open, name) != len(open)-1 || len(open) == 0 {
			fmt.Println("closed", name, "with these open:", open)
			return
		}
		open = open[:len(open)-1]
	}
}

// Check calls an injector with zero arguments, failing each step in turn and
// then none. It prints what is amiss.
func Check(injector any) {
	fn := reflect.ValueOf(injector)
	var args []reflect.Value
	for t := range fn.Type().Ins() {
		args = append(args, reflect.Zero(t))
	}
	call := fn.Call
	if fn.Type().IsVariadic() {
		call = fn.CallSlice
	}
	for failAt = 1; ; failAt++ {
		steps = 0
		results := call(args)
		var err error
		for _, r := range results[1:] {
			if cleanup, ok := r.Interface().(func()); !ok {
				err, _ = r.Interface().(error)
			} else if cleanup != nil {
				cleanup()
			}
		}
		failed := steps >= failAt
		if len(open) > 0 || failed != errors.Is(err, errStep) || failed && (steps > failAt || !results[0].IsZero()) {
			fmt.Println("failing step", failAt, "of", steps, "gave", results[0], err, "and left", open)
		}
		if open = nil; !failed {
			failAt = 0
			return
		}
	}
}
