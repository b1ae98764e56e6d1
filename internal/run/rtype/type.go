// Package rtype presents reflect types to package graph.
package rtype

import (
	"reflect"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/closer"
)

// A Type implements graph.Type. There is one for each reflect.Type.
type Type struct {
	t         reflect.Type
	id        int
	kind      graph.Kind
	pkg, name string
	closer    string

	once      sync.Once
	elem      graph.Type
	fields    []graph.Field
	signature graph.Signature
	layout    atomic.Pointer[graph.Graph]
}

var (
	known  sync.Map // reflect.Type to *Type
	lastID atomic.Int64
)

// Of returns the Type of t.
func Of(t reflect.Type) *Type {
	if found, ok := known.Load(t); ok {
		return found.(*Type)
	}
	name, _, _ := strings.Cut(t.Name(), "[")
	found, _ := known.LoadOrStore(t, &Type{t: t, id: int(lastID.Add(1)), kind: kindOf(t), pkg: t.PkgPath(), name: name, closer: closer.OfType(t)})
	return found.(*Type)
}

// Reflect returns the type behind t, which must be from Of.
func Reflect(t graph.Type) reflect.Type { return t.(*Type).t }

// Layout returns the components that the struct t declares. The graph is
// shared: clone it before changing it.
func (t *Type) Layout() *graph.Graph {
	if t.layout.Load() == nil {
		t.layout.CompareAndSwap(nil, graph.New(t))
	}
	return t.layout.Load()
}

func kindOf(t reflect.Type) graph.Kind {
	switch t.Kind() {
	case reflect.Bool:
		return graph.Bool
	case reflect.Pointer:
		return graph.Pointer
	case reflect.Slice:
		return graph.Slice
	case reflect.Map:
		return graph.Map
	case reflect.Struct:
		return graph.Struct
	case reflect.Func:
		return graph.Func
	case reflect.Interface:
		if t.NumMethod() == 0 {
			return graph.Any
		}
		return graph.Interface
	}
	return graph.Other
}

// expand describes the types that t is made of. It waits until they are asked
// for, since they may lead back to t.
func (t *Type) expand() *Type {
	t.once.Do(func() {
		switch t.t.Kind() {
		case reflect.Pointer, reflect.Array, reflect.Slice, reflect.Map:
			t.elem = Of(t.t.Elem())
		case reflect.Struct:
			t.fields = make([]graph.Field, 0, t.t.NumField())
			for i := range t.t.NumField() {
				f := t.t.Field(i)
				t.fields = append(t.fields, graph.Field{
					Name: f.Name, Index: i, Type: Of(f.Type), Tag: string(f.Tag), Embedded: f.Anonymous, Private: f.PkgPath,
				})
			}
		case reflect.Func:
			t.signature.Variadic = t.t.IsVariadic()
			for i := range t.t.NumIn() {
				t.signature.Params = append(t.signature.Params, Of(t.t.In(i)))
			}
			for i := range t.t.NumOut() {
				t.signature.Results = append(t.signature.Results, Of(t.t.Out(i)))
			}
		}
	})
	return t
}

func (t *Type) ID() int                    { return t.id }
func (t *Type) Name() (pkg, name string)   { return t.pkg, t.name }
func (t *Type) Closer() string             { return t.closer }
func (t *Type) Kind() graph.Kind           { return t.kind }
func (t *Type) Elem() graph.Type           { return t.expand().elem }
func (t *Type) Key() graph.Type            { return Of(t.t.Key()) }
func (t *Type) Fields() []graph.Field      { return t.expand().fields }
func (t *Type) Signature() graph.Signature { return t.expand().signature }

func (t *Type) AssignableTo(other graph.Type) bool {
	return t == other || t.t.AssignableTo(Reflect(other))
}

// String drops the import paths that reflect writes in type arguments.
func (t *Type) String() string {
	s := t.t.String()
	for {
		slash := strings.IndexByte(s, '/')
		if slash < 0 || strings.ContainsRune(s[:slash], '"') {
			return s
		}
		s = s[:strings.LastIndexAny(s[:slash], "[]*,( ")+1] + s[slash+1:]
	}
}
