// Package gotype presents go/types types to package graph.
package gotype

import (
	"go/token"
	"go/types"
	"hash/maphash"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A Universe numbers the types of one program, and is their graph.Inspector.
// It is not safe for concurrent use.
type Universe struct {
	pos      func(token.Pos) diag.Pos
	ids      typeutil.Map
	spelt    map[types.Type]*Type
	nameSeed maphash.Seed
}

// NewUniverse returns a universe that places fields with pos.
func NewUniverse(pos func(token.Pos) diag.Pos) *Universe {
	return &Universe{pos: pos, spelt: map[types.Type]*Type{}, nameSeed: maphash.MakeSeed()}
}

// Of returns t as a graph.Type. It remembers how t was written, aliases
// included.
func (u *Universe) Of(t types.Type) graph.Type {
	if known := u.spelt[t]; known != nil {
		return known
	}
	id, ok := u.ids.At(t).(int)
	if !ok {
		id = u.ids.Len()
		u.ids.Set(t, id)
	}
	u.spelt[t] = &Type{u: u, t: t, id: id}
	return u.spelt[t]
}

// Types returns the type behind t, which must be from a Universe.
func Types(t graph.Type) types.Type { return t.(*Type).t }

// Methods implements graph.Inspector.
func (u *Universe) Methods(t graph.Type) []graph.Method {
	var methods []graph.Method
	for m := range types.NewMethodSet(Types(t)).Methods() {
		methods = append(methods, graph.Method{Name: m.Obj().Name(), Type: u.Of(m.Type())})
	}
	return methods
}

// PointerTo implements graph.Inspector.
func (u *Universe) PointerTo(t graph.Type) graph.Type { return u.Of(types.NewPointer(Types(t))) }

// A Type implements graph.Type.
type Type struct {
	u      *Universe
	t      types.Type
	id     int
	fields []graph.Field
	// names has a bit for the name of each method. It spares most pairs of
	// component and interface the comparison of their methods.
	names  uint64
	hashed bool
}

func (t *Type) ID() int { return t.id }

func (t *Type) String() string { return types.TypeString(t.t, (*types.Package).Name) }

func (t *Type) Name() (pkg, name string) {
	switch t := types.Unalias(t.t).(type) {
	case *types.Basic:
		if t.Kind() == types.UnsafePointer {
			return "unsafe", t.Name()
		}
		return "", types.Typ[t.Kind()].Name()
	case *types.Named:
		if p := t.Obj().Pkg(); p != nil {
			pkg = p.Path()
		}
		return pkg, t.Obj().Name()
	}
	return "", ""
}

func (t *Type) Kind() graph.Kind {
	switch u := t.t.Underlying().(type) {
	case *types.Basic:
		if u.Info()&types.IsBoolean != 0 {
			return graph.Bool
		}
	case *types.Pointer:
		return graph.Pointer
	case *types.Slice:
		return graph.Slice
	case *types.Map:
		return graph.Map
	case *types.Struct:
		return graph.Struct
	case *types.Signature:
		return graph.Func
	case *types.Interface:
		if u.NumMethods() == 0 {
			return graph.Any
		}
		return graph.Interface
	}
	return graph.Other
}

func (t *Type) Elem() graph.Type {
	return t.u.Of(t.t.Underlying().(interface{ Elem() types.Type }).Elem())
}

func (t *Type) Key() graph.Type { return t.u.Of(t.t.Underlying().(*types.Map).Key()) }

func (t *Type) Fields() []graph.Field {
	s := t.t.Underlying().(*types.Struct)
	for i := len(t.fields); i < s.NumFields(); i++ {
		v := s.Field(i)
		f := graph.Field{Name: v.Name(), Index: i, Type: t.u.Of(v.Type()), Tag: s.Tag(i), Embedded: v.Embedded(), Pos: t.u.pos(v.Pos())}
		if !v.Exported() {
			f.Private = v.Pkg().Path()
		}
		t.fields = append(t.fields, f)
	}
	return t.fields
}

func (t *Type) Signature() graph.Signature {
	sig := t.t.Underlying().(*types.Signature)
	return graph.Signature{
		Params: t.u.all(sig.Params()), Results: t.u.all(sig.Results()), Variadic: sig.Variadic(), Generic: sig.TypeParams().Len() > 0,
	}
}

func (u *Universe) all(tuple *types.Tuple) []graph.Type {
	var all []graph.Type
	for v := range tuple.Variables() {
		all = append(all, u.Of(v.Type()))
	}
	return all
}

func (t *Type) AssignableTo(other graph.Type) bool {
	to := other.(*Type)
	if t.id == to.id {
		return true
	}
	if types.IsInterface(to.t) && to.methodNames()&^t.methodNames() != 0 {
		return false
	}
	return types.AssignableTo(t.t, to.t)
}

func (t *Type) Closer() string {
	for _, name := range []string{"Shutdown", "Close"} {
		member, _, _ := types.LookupFieldOrMethod(t.t, false, nil, name)
		if method, ok := member.(*types.Func); ok && graph.IsCloser(name, t.u.Of(method.Type())) {
			return name
		}
	}
	return ""
}

func (t *Type) methodNames() uint64 {
	if !t.hashed {
		t.hashed = true
		for m := range types.NewMethodSet(t.t).Methods() {
			t.names |= 1 << (maphash.String(t.u.nameSeed, m.Obj().Name()) % 64)
		}
	}
	return t.names
}
