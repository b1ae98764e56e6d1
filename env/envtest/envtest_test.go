package envtest_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

type (
	Clock   func() int
	Greeter func() string
	App     struct {
		Clock   Clock
		Greeter Greeter
	}
)

func NewGreeter(now Clock) Greeter {
	return func() string { return fmt.Sprint("it is ", now()) }
}

// A spy is a test that prints how it fails.
type spy struct {
	testing.TB
	cleanups []func()
}

func (*spy) Helper()                           {}
func (*spy) Context() context.Context          { return context.Background() }
func (s *spy) Cleanup(f func())                { s.cleanups = append(s.cleanups, f) }
func (*spy) Fatalf(format string, args ...any) { fmt.Printf("fatal: "+format+"\n", args...) }
func (*spy) Errorf(format string, args ...any) { fmt.Printf("error: "+format+"\n", args...) }

// end runs the cleanups, as the end of a test does.
func (s *spy) end() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

func ExampleNew() {
	t := new(spy) // in a test, its *testing.T
	app := envtest.New[App](t, env.Provide(NewGreeter), env.Replace[Clock](func() int { return 12 }))
	fmt.Println(app.Greeter())
	// Output: it is 12
}

func brokenClock() (Clock, error) { return nil, errors.New("no time") }

func ExampleNew_failures() {
	t := new(spy)
	envtest.New[App](t, env.Only[Clock](), env.Provide(brokenClock))
	envtest.New[App](t, env.Only[Clock](), env.Provide(func() (Clock, func() error) {
		return nil, func() error { return errors.New("still ticking") }
	}))
	t.end()
	// Output:
	// fatal: envtest: build App.Clock with envtest_test.brokenClock: no time
	// error: envtest: close App.Clock: still ticking
}

func TestClosesWithALiveContextWhenTheTestEnds(t *testing.T) {
	var closings []error
	t.Run("inner", func(t *testing.T) {
		envtest.New[App](t, env.Provide(NewGreeter, func() (Clock, func(context.Context) error) {
			return func() int { return 0 }, func(ctx context.Context) error {
				closings = append(closings, ctx.Err())
				return nil
			}
		}))
		require.Empty(t, closings)
	})
	require.Equal(t, []error{nil}, closings)
}

func TestParallelTestsShareNothing(t *testing.T) {
	shared := env.Provide(NewGreeter, func() Clock { return nil })
	for hour := range 24 {
		t.Run(fmt.Sprint(hour), func(t *testing.T) {
			t.Parallel()
			app := envtest.New[App](t, shared, env.Replace[Clock](func() int { return hour }))
			require.Equal(t, fmt.Sprint("it is ", hour), app.Greeter())
		})
	}
}
