package dep

import (
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/knot/knot/internal/graph"
	"github.com/knot/knot/internal/rtype"
)

// A memo is the rule's choice for one type in one type of environment, supposing
// that no field is nil.
type memo struct {
	env, want uintptr
	path      []graph.Field // nil if there is no plain field to read
}

var (
	memos sync.Map // [2]uintptr to *memo
	// recent is in front of memos because hashing a key costs more than all the
	// rest of a lookup.
	recent [1024]atomic.Pointer[memo]
)

// address identifies a type. Types are never freed.
func address(t reflect.Type) uintptr { return reflect.ValueOf(t).Pointer() }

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
	if n, _ := g.Lookup(graph.Lookup{Type: rtype.Of(wantType)}); n != nil && n.Role != graph.Target && !behindLazy(g, n) {
		m.path = n.Place.Path
	}
	memos.Store([2]uintptr{m.env, m.want}, m)
}

// remembered returns the component if its field is known and holds a value.
func remembered(env any, t reflect.Type) reflect.Value {
	if env == nil {
		return reflect.Value{}
	}
	if m := recall(reflect.TypeOf(env), t); m != nil && m.path != nil {
		if v := rtype.At(reflect.ValueOf(env), m.path); !rtype.IsNil(v) {
			return v
		}
	}
	return reflect.Value{}
}
