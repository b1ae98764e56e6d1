package engine

import (
	"maps"
	"reflect"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/knot/knot/internal/run/rvalue"
)

// A registry leads from the structs of one type to the environments that built
// them, so that a child can find its parent's. It keeps none of them alive. A
// literal or a copy is not in it.
type registry struct {
	used   atomic.Bool
	shards [16]registryShard
}

type registryShard struct {
	mu      sync.RWMutex // guards the fields below
	lives   map[uintptr]weak.Pointer[Life]
	sweepAt int // the size at which the dead are next removed
}

var registries sync.Map // reflect.Type to *registry

func registryOf(t reflect.Type) *registry {
	if r := knownRegistry(t); r != nil {
		return r
	}
	r, _ := registries.LoadOrStore(t, new(registry))
	return r.(*registry)
}

func knownRegistry(t reflect.Type) *registry {
	r, _ := registries.Load(t)
	found, _ := r.(*registry)
	return found
}

func (r *registry) shard(address uintptr) *registryShard {
	return &r.shards[uint64(address)*0x9e3779b97f4a7c15>>60]
}

func (r *registry) add(l *Life) {
	const smallest = 64
	address, life := l.publicEnv().UnsafeAddr(), weak.Make(l)
	if !r.used.Load() {
		r.used.Store(true)
	}
	s := r.shard(address)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lives == nil {
		s.lives = map[uintptr]weak.Pointer[Life]{}
	}
	if len(s.lives) >= s.sweepAt {
		maps.DeleteFunc(s.lives, func(_ uintptr, l weak.Pointer[Life]) bool { return l.Value() == nil })
		s.sweepAt = max(smallest, 2*len(s.lives))
	}
	s.lives[address] = life
}

// find returns the environment of the struct that env points to, or nil. A Life
// keeps its struct alive, so no other struct can have the address of a living one.
func (r *registry) find(env reflect.Value) *Life {
	if !r.used.Load() || rvalue.IsNil(env) {
		return nil
	}
	address := env.Pointer()
	s := r.shard(address)
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.lives[address].Value()
}
