package dep

import (
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rtype"
	"github.com/knot/knot/internal/run/rvalue"
)

// A memo is the rule's choice for one type in one type of environment, supposing
// that no field is nil.
type memo struct {
	env, want uintptr
	path      []int // nil if there is no plain field to read

	// inline is set if the environment is a pointer to a struct that holds the
	// field, of exactly the wanted type, at offset.
	inline, nilable bool
	offset          uintptr
}

var (
	memos sync.Map // [2]uintptr to *memo
	// recent is in front of memos because hashing a key costs more than all the
	// rest of a lookup.
	recent [1024]atomic.Pointer[memo]
)

// address identifies a type. Types are never freed.
func address(t reflect.Type) uintptr { return uintptr(reflect.ValueOf(t).UnsafePointer()) }

func recall(envType, wantType reflect.Type) *memo {
	env, want := address(envType), address(wantType)
	slot := &recent[(uint64(env)*31+uint64(want))*0x9e3779b97f4a7c15>>54]
	if m := slot.Load(); m != nil && m.env == env && m.want == want {
		return m
	}
	found, ok := memos.Load([2]uintptr{env, want})
	if !ok {
		return nil
	}
	slot.Store(found.(*memo))
	return found.(*memo)
}

func remember(envType, wantType reflect.Type, g *graph.Graph) {
	m := &memo{env: address(envType), want: address(wantType)}
	if n, _ := g.Lookup(graph.Lookup{Type: rtype.Of(wantType)}); n != nil && n.Role != plan.Target && !behindLazy(g, n) {
		m.path, m.nilable = n.Place.Index, rvalue.IsNil(reflect.Zero(wantType))
		m.offset, m.inline = offsetOf(envType, m.path)
		m.inline = m.inline && rtype.Reflect(n.Place.Field().Type) == wantType
	}
	memos.Store([2]uintptr{m.env, m.want}, m)
}

// offsetOf returns where path leads in the struct that t points to. It reports
// false if t is no pointer, or if the path goes through another.
func offsetOf(t reflect.Type, path []int) (offset uintptr, ok bool) {
	if t.Kind() != reflect.Pointer {
		return 0, false
	}
	t = t.Elem()
	for _, i := range path {
		if t.Kind() != reflect.Struct {
			return 0, false
		}
		f := t.Field(i)
		t, offset = f.Type, offset+f.Offset
	}
	return offset, true
}

// remembered returns the component if its field is known and holds a value.
func remembered[T any](env any) (component T, ok bool) {
	if env == nil {
		return component, false
	}
	switch m := recall(reflect.TypeOf(env), reflect.TypeFor[T]()); {
	case m == nil || m.path == nil:
	case m.inline:
		// To read the field by reflection would double the time of a lookup.
		if base := reflect.ValueOf(env).UnsafePointer(); base != nil {
			// Whatever can be nil is so when its first word is.
			if field := unsafe.Add(base, m.offset); !m.nilable || *(*unsafe.Pointer)(field) != nil {
				return *(*T)(field), true
			}
		}
	default:
		if v := rvalue.At(reflect.ValueOf(env), m.path); !rvalue.IsNil(v) {
			return rvalue.As[T](v), true
		}
	}
	return component, false
}
