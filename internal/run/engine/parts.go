package engine

import (
	"context"
	"reflect"
	"sync/atomic"

	"github.com/knot/knot/internal/run/rvalue"
)

// parts has what a plain environment does without: one that only calls its
// constructors in order, and has nothing to start, to close or to offer. Most of
// the time that such a build takes goes by the size of what it allocates.
type parts struct {
	// resources has one for each step that the program gives one. It is written
	// while the step is built, and read only after that.
	resources []resource
	contexts  contexts
	owners    *owners // nil if there are neither resources nor contexts
	shutdown  shutdown
	// spare is a second struct of the environment's type: see publicEnv and builtEnv.
	spare reflect.Value
	// wrapped holds a syncMap of the interfaces that were advised for children alone.
	wrapped atomic.Value
}

// storage is for a program that has resources or contexts. A small environment,
// such as a request's, needs no other memory for them.
type storage struct {
	owners    owners
	resources [4]resource
	contexts  [2]constructorContext
}

// needsParts reports whether a Life needs its parts even if it has no builder.
func (p *Program) needsParts() bool { return len(p.closing) > 0 || p.shares || p.forces }

func (p *Program) needsStorage() bool { return p.resources > 0 || p.contexts > 0 }

// newPartsType returns a struct type that holds the parts, their spare and their
// storage. As those are one allocation, a Life stays reachable for as long as its
// public struct is.
func (p *Program) newPartsType() reflect.Type {
	fields := []reflect.StructField{
		{Name: "Parts", Type: reflect.TypeFor[parts]()},
		{Name: "Spare", Type: p.Env},
	}
	if p.needsStorage() {
		fields = append(fields, reflect.StructField{Name: "Storage", Type: reflect.TypeFor[storage]()})
	}
	return reflect.StructOf(fields)
}

func (l *Life) addParts(ctx context.Context) {
	program := l.program
	block := reflect.New(program.partsType()).Elem()
	l.parts = block.Field(0).Addr().Interface().(*parts)
	l.spare = block.Field(1)
	l.contexts.build, l.shutdown.life = ctx, l
	if program.needsStorage() {
		few := block.Field(2).Addr().Interface().(*storage)
		l.owners = &few.owners
		l.resources = sized(few.resources[:], program.resources)
		l.contexts.all = sized(few.contexts[:], program.contexts)
	}
}

// publicEnv returns the struct that the user gets. Where components may be built
// after the build has returned it is a copy, so that nothing writes to it.
func (l *Life) publicEnv() reflect.Value {
	if l.program.onDemand {
		return l.spare
	}
	return l.slots.env
}

// builtEnv returns the struct as the build left it, if l is registered. It tells
// which fields have been assigned by hand since.
func (l *Life) builtEnv() reflect.Value {
	if l.program.onDemand {
		return l.slots.env
	}
	return l.spare
}

// field returns the field of s in the struct that the user gets.
func (l *Life) field(s *step) reflect.Value { return rvalue.At(l.publicEnv(), s.Place.Index) }
