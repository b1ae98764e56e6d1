// Package trace is what the random environments are made of.
package trace

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

// log has no lock, since knot calls one component at a time, and a runner writes
// only while knot waits for it to stop.
var log []string

var errFailed = errors.New("failed")

// A Config is what conditions read.
type Config struct {
	On                 bool
	Deep               struct{ On bool }
	byValue, byPointer bool
}

func NewConfig(on, deep, byValue, byPointer bool) Config {
	return Config{on, struct{ On bool }{deep}, byValue, byPointer}
}

func (c Config) ByValue() bool    { return c.byValue }
func (c *Config) ByPointer() bool { return c.byPointer }

type Shown interface{ Show(int) string }

type Shower interface {
	Show(int) string
	IsMember()
}

type Member struct{ *Part }

func (Member) IsMember() {}

func Later[T any](l dep.Lazy[T]) any { return l }

func Advice() advice.Advice {
	return func(m advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			log = append(log, "call "+m.Component)
			return next(ctx, call)
		}
	}
}

func show(v reflect.Value, depth int) (text string) {
	defer func() {
		if err, ok := recover().(error); ok {
			text = kinds(err)
		}
	}()
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid() || v.IsZero():
		return "zero"
	case v.MethodByName("Show").IsValid():
		return show(v.MethodByName("Show"), depth)
	case v.MethodByName("Get").IsValid():
		results := v.MethodByName("Get").Call([]reflect.Value{reflect.ValueOf(context.Background())})
		if err, ok := results[1].Interface().(error); ok {
			return kinds(err)
		}
		return show(results[0], depth)
	case v.Type() == reflect.TypeFor[advice.Advice]():
		return "advice"
	case reflect.Indirect(v).Type() == reflect.TypeFor[Config]():
		return "config"
	case v.Kind() == reflect.Func:
		return v.Call([]reflect.Value{reflect.ValueOf(depth)})[0].String()
	}
	var parts []string
	switch v.Kind() {
	case reflect.Slice:
		for _, element := range v.Seq2() {
			parts = append(parts, show(element, depth))
		}
	case reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		for _, key := range keys {
			parts = append(parts, key.String()+"="+show(v.MapIndex(key), depth))
		}
	default:
		for _, field := range v.Fields() {
			parts = append(parts, show(field, depth))
		}
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func kinds(err error) string {
	var found []string
	if errors.Is(err, dep.ErrAmbiguous) {
		found = append(found, "ambiguous")
	}
	if cycle := new(env.CycleError); errors.As(err, &cycle) {
		found = append(found, "cycle")
	}
	if errors.Is(err, dep.ErrMissing) {
		found = append(found, "missing")
	}
	if errors.Is(err, errFailed) {
		found = append(found, "failed")
	}
	if len(found) == 0 && err != nil {
		return fmt.Sprintf("%q", strings.ReplaceAll(err.Error(), "Reflected", "Generated"))
	}
	return strings.Join(found, " ")
}

func life[E any](opts ...env.Option) (text string) {
	defer func() {
		if value := recover(); value != nil {
			text = fmt.Sprintf("panicked: %q", fmt.Sprint(value))
		}
	}()
	log = nil
	e, life, err := env.FixEnv[E](context.Background(), opts...)
	if err != nil {
		return fmt.Sprint(kinds(err), ": ", log)
	}
	values := show(reflect.ValueOf(e).Elem(), 2)
	log = append(log, "Start")
	started := life.Start(context.Background())
	closed := life.Close(context.Background())
	return fmt.Sprintf("built: %s start(%s) close(%s) %v", values, kinds(started), kinds(closed), log)
}

// Compare prints three lines: the mistakes that reflection finds without opts,
// and what becomes of G and of R with them. R has its wiring from providers.
// Each gets options of its own, since a replacement can be stopped only once.
func Compare[G, R any](inputs, providers env.Option, opts func() env.Option) {
	_, _, err := env.FixEnv[R](context.Background(), inputs, providers)
	if errors.Is(err, errFailed) {
		err = nil
	}
	fmt.Println(kinds(err))
	fmt.Println(life[G](inputs, opts()))
	fmt.Println(life[R](inputs, providers, opts()))
}
