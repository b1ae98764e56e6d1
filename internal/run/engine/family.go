package engine

import (
	"iter"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
	"github.com/knot/knot/internal/run/scope"
)

// family ties an environment to its ancestors and its children. This file is the
// child's side, and offer.go the parent's.
type family struct {
	life *Life
	// ancestors has, for each step that holds one, its environment if that is
	// registered.
	ancestors []atomic.Pointer[Life]
	few       [2]atomic.Pointer[Life]
}

func (f *family) init(l *Life) {
	f.life, f.ancestors = l, sized(f.few[:], len(l.program.parents))
}

// findAncestors looks up the parent that the field of s holds, and its parents.
func (f *family) findAncestors(s *step) {
	for _, holder := range f.life.program.parents {
		if holder.registry.used.Load() && slices.Equal(holder.Place.Index[:min(len(s.Place.Index), len(holder.Place.Index))], s.Place.Index) {
			f.ancestors[holder.parent].Store(holder.registry.find(rvalue.At(f.life.slots.env, holder.Place.Index)))
		}
	}
}

// above yields the registered ancestors on the way to a field of one, nearest
// first, each with its own selector for that field.
func (f *family) above(s *step) iter.Seq2[*Life, string] {
	return func(yield func(*Life, string) bool) {
		for _, holder := range f.life.program.parents {
			ancestor := f.ancestors[holder.parent].Load()
			if ancestor == nil {
				continue
			}
			rest, within := strings.CutPrefix(s.Place.Selector, holder.Place.Selector)
			if within && strings.HasPrefix(rest, ".") && !yield(ancestor, rest[1:]) {
				return
			}
		}
	}
}

// ownerOf returns the ancestor whose own field s is, if that is registered.
func (f *family) ownerOf(s *step) *Life {
	for s.Role != plan.Declared {
		if s.Role == plan.Part {
			s = f.life.program.step(s.Of)
		} else {
			s = f.life.program.step(s.Twin)
		}
	}
	if s.Of == none {
		return nil
	}
	return f.ancestors[f.life.program.step(s.Of).parent].Load()
}

func (f *family) descendsFrom(ancestor *Life) bool {
	for i := range f.ancestors {
		if f.ancestors[i].Load() == ancestor {
			return true
		}
	}
	return false
}

func (f *family) ancestorOwns(v any) bool {
	for i := range f.ancestors {
		if ancestor := f.ancestors[i].Load(); ancestor != nil && ancestor.owns(v) {
			return true
		}
	}
	return false
}

// inherit returns what an ancestor's own consumers get in place of the value of
// s, if that is anything else. It fails if s needs what an ancestor has closed.
func (f *family) inherit(s *step) (reflect.Value, error) {
	switch {
	case s.isInherited():
		for ancestor, selector := range f.above(s) {
			if ancestor.family.hasClosed(selector) {
				return reflect.Value{}, ErrClosed
			}
			if v, err := ancestor.family.offer(offerKey{selector: selector}); v.IsValid() || err != nil {
				return v, err
			}
		}
	case s.inheritsBinding():
		return f.inheritBinding(s, f.life.program.step(s.Family.Inherits))
	}
	return reflect.Value{}, nil
}

// inheritBinding returns the ancestor's component from as the interface of s, if
// an ancestor has replaced, decorated or advised that.
func (f *family) inheritBinding(s, from *step) (reflect.Value, error) {
	owner := f.ownerOf(from)
	for ancestor, selector := range f.above(from) {
		if !ancestor.program.shares {
			continue
		}
		key := offerKey{selector: selector, as: s.code.Type, byRule: s.Family.ByRule}
		if v, err := ancestor.family.offer(key); v.IsValid() || err != nil {
			return v, err
		}
		if ancestor == owner && f.adviceUnchanged(s) {
			inherited := f.life.advice(s.Advice, func(l plan.Layer) bool { return l.Inherited })
			return owner.family.wrap(key, f.life.slots.of(from), inherited)
		}
	}
	return reflect.Value{}, nil
}

// adviceUnchanged reports whether the advice that s inherits is what its parent
// built.
func (f *family) adviceUnchanged(s *step) bool {
	for _, layer := range s.Advice {
		if !layer.Inherited {
			continue
		}
		for ancestor, selector := range f.above(f.life.program.step(layer.Step)) {
			if ancestor.family.assignedByHand(selector) {
				return false
			}
		}
	}
	return true
}

// leftOut reports whether a parent's conditional field is off. A value that was
// assigned by hand counts, and so does a zero that the parent built.
func (f *family) leftOut(s *step) bool {
	if v := f.life.peek(s); v.IsValid() && !v.IsZero() {
		return false
	}
	for ancestor, selector := range f.above(s) {
		if field := ancestor.program.catalog().fields[selector]; field != nil && field.Stored() {
			return !field.Buildable || !ancestor.builder.hasValue(field)
		}
	}
	return true
}

// scope identifies the environment, and its component of, to loans.
func (f *family) scope(of *step) *scope.Env {
	env := &scope.Env{Self: f.life.Env(), Reach: sync.OnceValue(func() scope.Reach { return f.life.reach(of) })}
	for _, s := range f.life.program.parents {
		if v := f.life.peek(s.step); !rvalue.IsNil(v) {
			env.Ancestors = append(env.Ancestors, v.Interface())
		}
	}
	return env
}
