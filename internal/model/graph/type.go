package graph

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/knot/knot/internal/model/diag"
)

// Module is the import path below which knot's own packages live.
const Module = "github.com/knot/knot"

// A Type is a Go type. Methods that describe structure look through names.
type Type interface {
	// ID is the same for identical types, and only for them.
	ID() int
	// String is the type as a user would write it, with package names.
	String() string
	// Name is the package path and the name, without type arguments, of a
	// defined or predeclared type. Both are empty for a type literal.
	Name() (pkg, name string)
	Kind() Kind
	// Elem is the element of a pointer, array, slice or map.
	Elem() Type
	// Key is the key of a map.
	Key() Type
	// Fields are those of a struct.
	Fields() []Field
	// Signature is that of a func.
	Signature() Signature
	AssignableTo(Type) bool
	// Closer is the method that closes a value of the type with no tag to say
	// so: "Shutdown", "Close", or none.
	Closer() string
}

// A Kind is the structure of a type, as far as wiring tells them apart.
type Kind uint8

// The kinds of type.
const (
	Other Kind = iota
	Bool
	Pointer
	Slice
	Map
	Struct
	Func
	Interface // with methods
	Any       // an interface without
)

// A Field is a field of a struct.
type Field struct {
	Name     string
	Index    int
	Type     Type
	Tag      string
	Embedded bool
	Private  string // the path of its package, if it is not exported
	Pos      diag.Pos
}

// A Signature describes a func. A variadic parameter has its slice type.
type Signature struct {
	Params, Results []Type
	Variadic        bool
	Generic         bool // it has type parameters, so it cannot be called as it is
}

// An Inspector lists methods. It stands apart from Type because listing them by
// reflection stops the linker from removing unused ones, a price that a program
// with generated wiring must not pay.
type Inspector interface {
	// Methods returns the method set of t, each as a func without receiver.
	Methods(t Type) []Method
	PointerTo(t Type) Type
}

// A Method is a member of a method set.
type Method struct {
	Name string
	Type Type
}

// Is reports whether t is the type with that name in the package with that path.
func Is(t Type, pkg, name string) bool {
	p, n := t.Name()
	return n == name && p == pkg
}

// IsContext reports whether t is context.Context.
func IsContext(t Type) bool { return Is(t, "context", "Context") }

func isError(t Type) bool { return Is(t, "", "error") }
func isEnv(t Type) bool   { return Is(t, Module+"/dep", "Env") }

// IsAdvice reports whether t is advice.Advice.
func IsAdvice(t Type) bool { return Is(t, Module+"/advice", "Advice") }

// LazyElem returns T if t is dep.Lazy[T], and otherwise nil.
func LazyElem(t Type) Type {
	if !Is(t, Module+"/dep", "Lazy") {
		return nil
	}
	return t.Fields()[0].Type.Elem().Elem() // _ [0]*T
}

// Deref returns what t points to, or t if it is no pointer.
func Deref(t Type) Type {
	if t.Kind() == Pointer {
		return t.Elem()
	}
	return t
}

// Callable reports whether t is a func, a record or an interface: a type that
// a proxy can stand for.
func Callable(t Type) bool { return t.Kind() == Interface || funcOrRecord(t) }

func funcOrRecord(t Type) bool {
	if t.Kind() == Func {
		return true
	}
	if t = Deref(t); t.Kind() != Struct {
		return false
	}
	fields := t.Fields()
	for _, f := range fields {
		if f.Private != "" || f.Type.Kind() != Func {
			return false
		}
	}
	return len(fields) > 0
}

// IsView reports whether t has the form of a view.
func IsView(t Type) bool {
	s := Deref(t)
	if s.Kind() != Struct {
		return false
	}
	_, name := s.Name()
	return IsViewName(name) || name == "" && t.Kind() == Struct
}

// IsViewName reports whether a struct of that name is a view.
func IsViewName(name string) bool { return strings.HasSuffix(name, "Deps") || name == "deps" }

// IsParameterStruct reports whether t looks like a struct of a constructor's
// parameters that is no view, as those written for uber-go/fx do.
func IsParameterStruct(t Type) bool {
	s := Deref(t)
	if s.Kind() != Struct || IsView(t) {
		return false
	}
	_, name := s.Name()
	return slices.ContainsFunc([]string{"Params", "params", "Parameters", "Dependencies", "In"}, func(ending string) bool {
		return strings.HasSuffix(name, ending)
	})
}

// isPlain reports whether t says too little about a value for the value to be
// chosen by it.
func isPlain(t Type) bool {
	pkg, name := t.Name()
	if name == "" && t.Kind() == Slice {
		return isPlain(t.Elem())
	}
	return name != "" && pkg == "" || name == "" && t.Kind() == Any || Is(t, "time", "Duration")
}

func exported(name string) bool {
	c, _ := utf8.DecodeRuneInString(name)
	return unicode.IsUpper(c)
}
