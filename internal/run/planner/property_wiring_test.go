package planner_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/planner"
)

// settings is the input of every environment that has no parent.
type settings struct {
	A    bool
	File resource
	b    bool
}

func (s *settings) B() bool { return s.b }

// A typeSet has types that only one node uses, so that no need is ambiguous.
type typeSet struct {
	plain, lazy map[form]reflect.Type
	open        func(*trial, *node) resource
	embed       func(resource) resource
}

func typeSetOf[T any]() typeSet {
	return typeSet{
		plain: map[form]reflect.Type{
			opens: reflect.TypeFor[*part[T]](), handsOn: reflect.TypeFor[handed[T]](), embeds: reflect.TypeFor[*wrapper[T]](),
		},
		lazy: map[form]reflect.Type{
			opens: reflect.TypeFor[dep.Lazy[*part[T]]](), handsOn: reflect.TypeFor[dep.Lazy[handed[T]]](), embeds: reflect.TypeFor[dep.Lazy[*wrapper[T]]](),
		},
		open:  func(tr *trial, n *node) resource { return newPart[T](tr, n) },
		embed: func(r resource) resource { return &wrapper[T]{r} },
	}
}

func fourTypeSets[T any]() []typeSet {
	return []typeSet{typeSetOf[[0]T](), typeSetOf[[1]T](), typeSetOf[[2]T](), typeSetOf[[3]T]()}
}

var typeSets = slices.Concat(fourTypeSets[int8](), fourTypeSets[int16](), fourTypeSets[int32]())

func (n *node) typ() reflect.Type {
	if n.form == nests {
		return reflect.PointerTo(n.nested.typ)
	}
	return n.types.plain[n.form]
}

func (n *node) tag() string {
	var words []string
	add := func(wanted bool, word string) {
		if wanted {
			words = append(words, word)
		}
	}
	add(n.start, "start")
	add(n.run != "", "run="+n.run)
	add(n.stop, "stop")
	add(n.close != "", "close="+n.close)
	add(n.condition != "", "if="+n.condition)
	for _, m := range n.after {
		words = append(words, "after="+m.name)
	}
	return strings.Join(words, ",")
}

func (e *environment) structType() reflect.Type {
	const input = `dep:"input"`
	fields := []reflect.StructField{{Name: "Settings", Type: reflect.TypeFor[*settings](), Tag: input}}
	if e.parent != nil {
		fields[0] = reflect.StructField{Name: e.parent.name, Type: reflect.PointerTo(e.parent.typ), Tag: input, Anonymous: true}
	}
	if e.host != nil {
		for _, n := range e.host.params {
			fields = append(fields, reflect.StructField{Name: n.name, Type: n.typ(), Tag: input})
		}
	}
	// The fields go against the order of needs, which so cannot come about by luck.
	for _, n := range slices.Backward(e.nodes) {
		f := reflect.StructField{Name: n.name, Type: n.typ(), Tag: reflect.StructTag(fmt.Sprintf("dep:%q", n.tag()))}
		if n.lazy {
			f.Type = n.types.lazy[n.form]
		}
		if !n.hidden {
			fields = append(fields, f)
		}
	}
	// This keeps apart the types of two environments that have no field of their own.
	return reflect.StructOf(append(fields, reflect.StructField{Name: "Is" + e.name, Type: reflect.TypeFor[bool](), Tag: `dep:"-"`}))
}

// fix builds e from the values of its inputs, which are in the order of its fields.
func (tr *trial) fix(ctx context.Context, e *environment, inputs []reflect.Value) (reflect.Value, *env.Lifecycle, error) {
	opts := []env.Option{env.Parallel(e.parallel), env.ShutdownTimeout(timeout)}
	for i, v := range inputs {
		opts = append(opts, env.At(e.typ.Field(i).Name, env.Option(planner.Ready(planner.Caller(), v, false))))
	}
	for _, n := range e.nodes {
		provide := env.Provide(tr.constructor(n))
		if !n.hidden {
			provide = env.At(n.name, provide)
		}
		opts = append(opts, provide)
	}
	life, err := planner.FixType(ctx, e.typ, planner.Options(opts))
	if err != nil {
		return reflect.Value{}, nil, err
	}
	return reflect.ValueOf(life.Env()), (*env.Lifecycle)(life), nil
}

func (tr *trial) constructor(n *node) any {
	in, out := []reflect.Type{reflect.TypeFor[context.Context]()}, []reflect.Type{n.typ()}
	for _, m := range n.params {
		in = append(in, m.typ())
	}
	for _, m := range slices.Concat(n.gets, n.keeps) {
		in = append(in, m.types.lazy[m.form])
	}
	switch {
	case n.form == nests:
		out = append(out, reflect.TypeFor[*env.Lifecycle]())
	case n.cleanup:
		out = append(out, reflect.TypeFor[func(context.Context) error]())
	}
	out = append(out, reflect.TypeFor[error]())

	return reflect.MakeFunc(reflect.FuncOf(in, out, false), func(args []reflect.Value) []reflect.Value {
		ctx, params, handles := args[0].Interface().(context.Context), args[1:][:len(n.params)], args[1+len(n.params):]
		var made []any
		err := tr.record(ctx, site{n, building}, func() (err error) {
			made, err = tr.construct(ctx, n, params, handles[:len(n.gets)])
			return err
		})
		results := make([]reflect.Value, len(out))
		for i, t := range out[:len(out)-1] {
			results[i] = reflect.New(t).Elem()
			if err == nil {
				results[i].Set(reflect.ValueOf(made[i]))
			}
		}
		results[len(out)-1] = reflect.ValueOf(&err).Elem()
		return results
	}).Interface()
}

// construct returns the value of n, and its cleanup.
func (tr *trial) construct(ctx context.Context, n *node, params, handles []reflect.Value) ([]any, error) {
	for _, handle := range handles {
		if err := get(ctx, handle); err != nil {
			return nil, err
		}
	}
	if err := tr.work(ctx, site{n, building}); err != nil {
		return nil, err
	}

	var v resource
	halt := func() {}
	switch n.form {
	case nests:
		built, life, err := tr.launch(ctx, n.nested, append([]reflect.Value{tr.settings}, params...))
		if err != nil {
			return nil, err
		}
		return []any{built.Interface(), life}, nil
	case handsOn:
		v = tr.valueOf(n.source)
	case embeds:
		v = n.types.embed(tr.valueOf(n.source))
	case opens:
		v = n.types.open(tr, n)
		halt = v.(interface{ halt() }).halt
	}
	tr.setValue(n, v)
	return []any{v, func(ctx context.Context) error {
		halt()
		return tr.perform(ctx, site{n, cleaning})
	}}, nil
}

// get calls Get on a dep.Lazy.
func get(ctx context.Context, lazy reflect.Value) error {
	err, _ := lazy.MethodByName("Get").Call([]reflect.Value{reflect.ValueOf(ctx)})[1].Interface().(error)
	return err
}
