package advice_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/knot/knot/advice"
)

// Users is a record: a struct of funcs.
type Users struct {
	Get    func(ctx context.Context, id int) (string, error)
	Delete func(ctx context.Context, id int) error
}

func newUsers() Users {
	return Users{
		Get:    func(_ context.Context, id int) (string, error) { return fmt.Sprint("user ", id), nil },
		Delete: func(context.Context, int) error { return nil },
	}
}

func announce(label string) advice.Advice {
	return func(m advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			fmt.Println(label, m.Name, call.Args())
			return next(ctx, call)
		}
	}
}

// textLogger returns a logger that leaves out the attributes with these keys.
func textLogger(w io.Writer, omit ...string) *slog.Logger {
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if slices.Contains(omit, a.Key) {
			return slog.Attr{}
		}
		return a
	}}))
}

// Limit lets at most n calls run at once, over all that it advises.
func Limit(n int) advice.Advice {
	slots := make(chan struct{}, n)
	return func(m advice.Method, next advice.Handler) advice.Handler {
		if !m.HasError {
			return next // it could not report that it gave up
		}
		return func(ctx context.Context, call advice.Call) error {
			select {
			case slots <- struct{}{}:
				defer func() { <-slots }()
				return next(ctx, call)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
}

func Example() {
	ctx, logger := context.Background(), textLogger(os.Stdout, "time", "duration")
	users := advice.Wrap(newUsers(), advice.Log(logger), advice.Retry(advice.RetryPolicy{Attempts: 3}))
	name, err := users.Get(ctx, 1)
	fmt.Println(name, err)
	// Output:
	// level=INFO msg=call component=Users method=Get
	// user 1 <nil>
}

func ExampleAdvice() {
	users := advice.Wrap(newUsers(), Limit(8))
	fmt.Println(users.Get(context.Background(), 1))
	// Output: user 1 <nil>
}

func ExampleWrap() {
	users := advice.Wrap(newUsers(), announce("outer"), announce("inner"))
	fmt.Println(users.Get(context.Background(), 1))
	// Output:
	// outer Get [1]
	// inner Get [1]
	// user 1 <nil>
}

func ExampleChain() {
	both := advice.Chain(announce("outer"), announce("inner"))
	_ = advice.Wrap(newUsers(), both).Delete(context.Background(), 1)
	// Output:
	// outer Delete [1]
	// inner Delete [1]
}

func ExampleWhen() {
	audit := advice.When(advice.Match("Users.Delete", "Put*"), announce("audit"))
	users := advice.Wrap(newUsers(), audit)
	_, _ = users.Get(context.Background(), 1)
	_ = users.Delete(context.Background(), 2)
	// Output: audit Delete [2]
}

func ExampleMatch() {
	reads := advice.Match("Get*", "Users.Find")
	fmt.Println(reads(advice.Method{Component: "Orders", Name: "GetAll"}))
	fmt.Println(reads(advice.Method{Component: "Orders", Name: "Find"}))
	// Output:
	// true
	// false
}

func ExampleArg() {
	shout := func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			*advice.Arg[int](call, 0) += 100
			err := next(ctx, call)
			name := advice.Result[string](call, 0)
			*name = strings.ToUpper(*name)
			return err
		}
	}
	fmt.Println(advice.Wrap(newUsers().Get, shout)(context.Background(), 1))
	// Output: USER 101 <nil>
}

func ExampleCall_Clone() {
	// This advice runs a second call beside the first, and returns both answers.
	withNext := func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			second, done := call.Clone(), make(chan error)
			*advice.Arg[int](second, 0)++
			go func() { done <- next(ctx, second) }()
			err := errors.Join(next(ctx, call), <-done)
			call.SetResults(fmt.Sprint(call.Results(), second.Results()))
			return err
		}
	}
	fmt.Println(advice.Wrap(newUsers().Get, withNext)(context.Background(), 1))
	// Output: [user 1] [user 2] <nil>
}

func ExampleLog() {
	users := advice.Wrap(newUsers(), advice.Log(textLogger(os.Stdout, "time", "duration")))
	_, _ = users.Get(context.Background(), 1)
	// Output: level=INFO msg=call component=Users method=Get
}

type password string

func (password) LogValue() slog.Value { return slog.StringValue("hidden") }

func ExampleLogValues() {
	type Login func(user string, p password) bool
	logger := textLogger(os.Stdout, "time", "method", "duration")
	login := advice.Wrap[Login](func(string, password) bool { return true }, advice.LogValues(logger))
	login("ada", "swordfish")
	// Output: level=INFO msg=call component=Login args.0=ada args.1=hidden results.0=true
}

func ExampleRetry() {
	errBusy, attempts := errors.New("busy"), 0
	send := advice.Wrap(func(context.Context) error {
		if attempts++; attempts < 3 {
			return errBusy
		}
		return nil
	}, advice.Retry(advice.RetryPolicy{
		Attempts: 5,
		Delay:    time.Microsecond,
		If:       func(err error) bool { return errors.Is(err, errBusy) },
	}))
	err := send(context.Background())
	fmt.Println(err, attempts)
	// Output: <nil> 3
}

func ExampleTimeout() {
	wait := advice.Wrap(func(ctx context.Context) error {
		<-ctx.Done()
		return ctx.Err()
	}, advice.Timeout(time.Microsecond))
	fmt.Println(wait(context.Background()))
	// Output: context deadline exceeded
}

func ExampleRecover() {
	users := newUsers()
	users.Delete = func(context.Context, int) error { panic("no such table") }
	err := advice.Wrap(users, advice.Recover()).Delete(context.Background(), 1)
	var p *advice.PanicError
	if errors.As(err, &p) {
		fmt.Println(p, len(p.Stack) > 0)
	}
	// Output: panic in Users.Delete: no such table true
}

func ExampleCache() {
	cache := advice.When(advice.Match("Get*"), advice.Cache(advice.CachePolicy{TTL: time.Minute, Size: 100}))
	users := advice.Wrap(newUsers(), cache, announce("miss"))
	for _, id := range []int{1, 2, 1} {
		_, _ = users.Get(context.Background(), id)
	}
	// Output:
	// miss Get [1]
	// miss Get [2]
}

func ExampleStack() {
	type Purge func(context.Context) error
	users := newUsers()
	users.Delete = func(ctx context.Context, _ int) error {
		fmt.Println(advice.StackFrom(ctx))
		return errors.New("locked")
	}
	users = advice.Wrap(users, advice.Stack())
	purge := advice.Wrap[Purge](func(ctx context.Context) error { return users.Delete(ctx, 1) }, advice.Stack())
	fmt.Println(purge(context.Background()))
	// Output:
	// [Purge Users.Delete]
	// locked (in Purge > Users.Delete)
}

func ExampleFail() {
	users := advice.Wrap(newUsers(), advice.Fail(func(m advice.Method, call advice.Call) error {
		if *advice.Arg[int](call, 0) == 13 {
			return fmt.Errorf("%s is down", m.Component)
		}
		return nil
	}))
	fmt.Println(users.Delete(context.Background(), 12))
	fmt.Println(users.Delete(context.Background(), 13))
	// Output:
	// <nil>
	// Users is down
}

func ExampleRecorder() {
	var rec advice.Recorder
	users := advice.Wrap(newUsers(), rec.Advice)
	_, _ = users.Get(context.Background(), 1)
	for _, call := range rec.Calls() {
		fmt.Println(call.Method.Name, call.Args, call.Results, call.Err)
	}
	// Output: Get [1] [user 1] <nil>
}
