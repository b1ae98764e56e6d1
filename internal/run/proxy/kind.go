package proxy

import (
	"fmt"
	"reflect"
	"sync"
)

// A Kind makes the proxies of one type.
type Kind struct {
	// Methods lists the methods of an interface, the fields of a record in
	// their order, or the one unnamed method of a func.
	Methods func() []Method

	// New returns a shell for core. Methods that a shell cannot declare, the
	// unexported ones of another package, go to usual: a target, or nil.
	New func(core Core, usual any) Shell
}

// reflected maps a reflect.Type to its *Kind. It is apart from generated so that
// a generated proxy takes over even if reflection served its type first.
var reflected sync.Map

// Can reports whether t is a func, a record, or an interface with a registered
// proxy.
func Can(t reflect.Type) bool {
	if t.Kind() == reflect.Interface {
		return generatedKind(t) != nil
	}
	return t.Kind() == reflect.Func || isRecord(t)
}

func isRecord(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || t.NumField() == 0 {
		return false
	}
	for i := range t.NumField() {
		if f := t.Field(i); !f.IsExported() || f.Type.Kind() != reflect.Func {
			return false
		}
	}
	return true
}

// Check returns nil if Can(t), and otherwise an error that says what to add.
func Check(t reflect.Type) error {
	switch {
	case Can(t):
		return nil
	case t.Kind() != reflect.Interface:
		return fmt.Errorf("%v is not a func, a struct of exported funcs or an interface: use an interface that it implements", t)
	case t.NumMethod() == 0:
		return fmt.Errorf("%v has no methods: use an interface with the methods that are called", t)
	case t.Name() == "":
		return fmt.Errorf("%v has no generated proxy: declare it as a type marked //dep:proxy and run go generate", t)
	}
	return fmt.Errorf("%v has no generated proxy: add //dep:proxy to its declaration, or //dep:proxy %[1]v to a file that imports it, and run go generate", t)
}

func kindOf(t reflect.Type) *Kind {
	if k := generatedKind(t); k != nil {
		return k
	}
	k, ok := reflected.Load(t)
	if !ok {
		if err := Check(t); err != nil {
			panic(err)
		}
		k, _ = reflected.LoadOrStore(t, reflectKind(t))
	}
	return k.(*Kind)
}
