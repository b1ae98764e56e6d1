package proxy

import (
	"reflect"
	"sync"
)

// A Set is the proxies of one generated file.
//
// The linker keeps a method only if something may call it, and only [Enable]
// leads to a call of this one. So a program that never reaches Enable links none
// of its proxies.
type Set interface{ KnotProxies(*Table) }

// generated maps a reflect.Type to its *Kind.
var generated sync.Map

var sets struct {
	enable sync.Once

	mu      sync.Mutex // guards the fields below
	known   map[Set]bool
	pending []Set     // not in generated yet
	load    func(Set) // nil until Enable
}

// Register records a generated proxy for t. The first one for a type is kept.
func Register(t reflect.Type, k *Kind) { generated.LoadOrStore(t, k) }

// Add notes s, unless it is known. Its proxies are registered when one is
// looked for, after Enable.
func Add(s Set) {
	sets.mu.Lock()
	defer sets.mu.Unlock()
	if sets.known[s] {
		return
	}
	if sets.known == nil {
		sets.known = map[Set]bool{}
	}
	sets.known[s] = true
	sets.pending = append(sets.pending, s)
}

// Enable makes the proxies of every Set available. Each feature that needs a
// proxy calls it where a program asks for that feature. The engine must not,
// since every program links all of it.
func Enable() {
	sets.enable.Do(func() {
		sets.mu.Lock()
		defer sets.mu.Unlock()
		sets.load = load
	})
}

func load(s Set) {
	var table Table
	s.KnotProxies(&table)
	table.register()
}

// generatedKind returns the generated proxy of t, or nil.
func generatedKind(t reflect.Type) *Kind {
	k, ok := generated.Load(t)
	if !ok {
		loadPending()
		k, _ = generated.Load(t)
	}
	kind, _ := k.(*Kind)
	return kind
}

func loadPending() {
	sets.mu.Lock()
	defer sets.mu.Unlock()
	if sets.load == nil {
		return
	}
	for _, s := range sets.pending {
		sets.load(s)
	}
	sets.pending = nil
}
