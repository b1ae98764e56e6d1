package env_test

import (
	"context"
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

type eight struct {
	N0 *res[[0]int]
	N1 *res[[1]int]
	N2 *res[[2]int]
	N3 *res[[3]int]
	N4 *res[[4]int]
	N5 *res[[5]int]
	N6 *res[[6]int]
	N7 *res[[7]int]
}

// A member makes, and looks up, the component of one field of eight.
type member struct {
	open   func(name string, j *journal) any
	lookup func(dep.Env) error
}

func memberOf[T any]() member {
	return member{
		func(name string, j *journal) any { return &res[T]{name: name, j: j} },
		func(e dep.Env) error { _, err := dep.Lookup[*res[T]](e); return err },
	}
}

var members = []member{
	memberOf[[0]int](), memberOf[[1]int](), memberOf[[2]int](), memberOf[[3]int](),
	memberOf[[4]int](), memberOf[[5]int](), memberOf[[6]int](), memberOf[[7]int](),
}

// A shape is a random acyclic graph over the fields of eight.
type shape struct {
	params, lookups [8][]int // what each takes as parameters, and asks a dep.Env for
	cleanup         [8]bool
	parallel        int
}

func drawShape(t *rapid.T) shape {
	s := shape{parallel: rapid.SampledFrom([]int{1, 1, 3}).Draw(t, "parallel")}
	order := rapid.Permutation([]int{0, 1, 2, 3, 4, 5, 6, 7}).Draw(t, "order")
	ways := rapid.IntRange(0, rapid.IntRange(2, 3).Draw(t, "ways"))
	for k, i := range order {
		s.cleanup[i] = rapid.Bool().Draw(t, "cleanup")
		for _, need := range order[:k] {
			switch ways.Draw(t, "edge") {
			case 2:
				s.params[i] = append(s.params[i], need)
			case 3:
				s.lookups[i] = append(s.lookups[i], need)
			}
		}
	}
	return s
}

// constructor returns that of field i, which calls step before it opens.
func (s shape) constructor(i int, j *journal, step func() error) any {
	field := func(i int) reflect.Type { return reflect.TypeFor[eight]().Field(i).Type }
	in, out := []reflect.Type{reflect.TypeFor[context.Context]()}, []reflect.Type{field(i)}
	if len(s.lookups[i]) > 0 {
		in = append(in, reflect.TypeFor[dep.Env]())
	}
	for _, need := range s.params[i] {
		in = append(in, field(need))
	}
	if s.cleanup[i] {
		out = append(out, reflect.TypeFor[func()]())
	}
	name := fmt.Sprint(i)
	return reflect.MakeFunc(reflect.FuncOf(in, append(out, reflect.TypeFor[error]()), false), func(args []reflect.Value) []reflect.Value {
		_ = args[0].Interface().(context.Context).Done()
		var err error
		for _, need := range s.lookups[i] {
			if err == nil {
				err = members[need].lookup(args[1].Interface().(dep.Env))
			}
		}
		if err == nil {
			err = step()
		}
		if err == nil {
			j.add("open " + name)
		}
		results := []reflect.Value{reflect.ValueOf(members[i].open(name, j)), reflect.ValueOf(func() { j.add("close " + name) })}
		return append(results[:len(out)], reflect.ValueOf(&err).Elem())
	}).Interface()
}

// check builds s with a fault in one constructor, and closes it if it is built.
func (s shape) check(t *rapid.T, at int, fault string) {
	var j journal
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	opts := []env.Option{env.Parallel(s.parallel)}
	for i := range members {
		opts = append(opts, env.Provide(s.constructor(i, &j, func() error {
			switch {
			case i != at:
			case fault == "fail":
				return errBoom
			case fault == "panic":
				panic("ouch")
			case fault == "cancel":
				cancel()
			}
			return nil
		})))
	}
	build := func() error {
		_, life, err := env.FixEnv[eight](ctx, opts...)
		if err != nil {
			return err
		}
		return life.Close(ctx)
	}
	switch fault {
	case "fail":
		require.ErrorIs(t, build(), errBoom)
	case "panic":
		require.PanicsWithValue(t, "ouch", func() { _ = build() })
	case "cancel":
		require.ErrorIs(t, build(), context.Canceled)
	default:
		require.NoError(t, build())
		require.Len(t, j.all(), 2*len(members))
	}

	lines := j.all()
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(lines))), len(lines), "something happened twice: %v", lines)
	when := func(verb string, i int) int { return slices.Index(lines, fmt.Sprint(verb, " ", i)) }
	for i := range members {
		require.Equal(t, when("open", i) >= 0, when("close", i) >= 0, "%d in %v", i, lines)
		for _, need := range slices.Concat(s.params[i], s.lookups[i]) {
			if when("open", i) >= 0 {
				require.Less(t, when("open", need), when("open", i), lines)
				require.Less(t, when("close", i), when("close", need), lines)
			}
		}
	}
}

func TestWhatWasOpenedIsClosedOnceWhateverFails(t *testing.T) {
	defer goleak.VerifyNone(t)
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("1"))
	}
	rapid.Check(t, func(t *rapid.T) {
		s := drawShape(t)
		s.check(t, -1, "")
		for at := range members {
			for _, fault := range []string{"fail", "panic", "cancel"} {
				s.check(t, at, fault)
			}
		}
	})
}
