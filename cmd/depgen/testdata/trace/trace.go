// Package trace is what the random environments are made of.
package trace

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

var (
	log       []string
	errFailed = errors.New("failed")
)

type Part struct {
	Name  string
	needs []any
}

func Open(name string, fail bool, needs ...any) (*Part, error) {
	if log = append(log, "open "+name); fail {
		return nil, errFailed
	}
	return &Part{name, needs}, nil
}

func (p *Part) Close()   { log = append(log, "close "+p.Name) }
func (p *Part) Cleanup() { log = append(log, "clean "+p.Name) }

// Show describes p and, to some depth, what it was given.
func (p *Part) Show(depth int) string {
	if depth == 0 {
		return p.Name
	}
	return p.Name + show(reflect.ValueOf(p.needs), depth-1)
}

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
	case v.Kind() == reflect.Func:
		return v.Call([]reflect.Value{reflect.ValueOf(depth)})[0].String()
	}
	var parts []string
	if v.Kind() == reflect.Slice {
		for _, element := range v.Seq2() {
			parts = append(parts, show(element, depth))
		}
	} else {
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
		return fmt.Sprintf("%q", err)
	}
	return strings.Join(found, " ")
}

func life[E any](opts ...env.Option) string {
	log = nil
	e, life, err := env.FixEnv[E](context.Background(), opts...)
	if err != nil {
		return fmt.Sprint(kinds(err), ": ", log)
	}
	values := show(reflect.ValueOf(e).Elem(), 2)
	err = life.Close(context.Background())
	return fmt.Sprint("built: ", values, err, log)
}

// Compare prints three lines: the mistakes that reflection finds without opts,
// and what becomes of G and of R with them.
func Compare[G, R any](providers, opts env.Option) {
	_, _, err := env.FixEnv[R](context.Background(), providers)
	if errors.Is(err, errFailed) {
		err = nil
	}
	fmt.Println(kinds(err))
	fmt.Println(life[G](opts))
	fmt.Println(life[R](providers, opts))
}
