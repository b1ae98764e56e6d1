package dep_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/dep"
)

// checkRepeatedLookup asks for a T wherever a struct can hold one. The second
// time, the field's place is remembered.
func checkRepeatedLookup[T any](t *testing.T, v T, canBeNil bool) {
	type Module struct {
		Pad byte
		V   T
	}
	type Parent struct{ Module }
	type flat struct {
		Pad [3]int16
		V   T
	}
	type nested struct {
		Other [3]int16
		Module
	}
	type child struct {
		*Parent `dep:"input"`
	}
	for _, env := range []any{&flat{V: v}, flat{V: v}, &nested{Module: Module{V: v}}, &child{&Parent{Module{V: v}}}} {
		for range 2 {
			assert.Equal(t, v, dep.Get[T](env), "%T", env)
		}
		assert.Zero(t, testing.AllocsPerRun(10, func() { dep.Get[T](env) }), "%T", env)
	}
	for _, env := range []any{&flat{}, flat{}, &nested{}, &child{&Parent{}}} {
		assert.Equal(t, !canBeNil, dep.Has[T](env), "%T", env)
	}
	assert.False(t, dep.Has[T]((*flat)(nil)))
	assert.False(t, dep.Has[T](&child{}))
}

func TestRepeatedLookupAgreesAndDoesNotAllocate(t *testing.T) {
	type action func()
	checkRepeatedLookup(t, new(bytes.Buffer), true)
	checkRepeatedLookup[io.Reader](t, strings.NewReader("x"), true)
	checkRepeatedLookup[io.Reader](t, (*strings.Reader)(nil), true)
	checkRepeatedLookup(t, []error{}, true)
	checkRepeatedLookup(t, map[int]int{1: 2}, true)
	checkRepeatedLookup(t, make(chan int), true)
	checkRepeatedLookup(t, struct{ A, B string }{B: "b"}, false)
	checkRepeatedLookup(t, struct{}{}, false)

	funcs := &struct{ Do action }{func() {}}
	assert.True(t, dep.Has[action](funcs))
	assert.True(t, dep.Has[action](funcs), "when asked again")
	funcs.Do = nil
	assert.False(t, dep.Has[action](funcs))
}

func TestRepeatedLookupOfAnImplementer(t *testing.T) {
	env := &struct{ Buffer *bytes.Buffer }{new(bytes.Buffer)}
	for range 2 {
		assert.Same(t, env.Buffer, dep.Get[io.Writer](env))
	}
	assert.Zero(t, testing.AllocsPerRun(10, func() { dep.Get[io.Writer](env) }))
}
