// Package mark lets code find out whether it runs inside a certain call, on that
// call's own goroutine, where no context can tell it.
//
// The goroutine's number would do, but every such call would have to print a stack
// trace to learn it. To carry a mark takes a few calls, and only the one who asks
// walks the stack.
package mark

import (
	"runtime"
	"slices"
	"sync/atomic"
)

// A Mark is a number that a goroutine carries on its call stack, as one frame for
// each octal digit.
//
// The functions that make the frames are not inlined, so that each has one
// return address to be known by.
type Mark uint64

var last atomic.Uint64

// New returns a mark that no other in the process equals.
func New() Mark { return Mark(last.Add(1)) }

// Carry calls f with m on the stack.
//
//go:noinline
func Carry(m Mark, f func()) { spell(m, f) }

// spell calls f through the digits of m, the lowest first.
//
//go:noinline
func spell(m Mark, f func()) {
	if m == 0 {
		f()
		return
	}
	switch rest := m / 8; m % 8 {
	case 0:
		digit0(rest, f)
	case 1:
		digit1(rest, f)
	case 2:
		digit2(rest, f)
	case 3:
		digit3(rest, f)
	case 4:
		digit4(rest, f)
	case 5:
		digit5(rest, f)
	case 6:
		digit6(rest, f)
	case 7:
		digit7(rest, f)
	}
}

//go:noinline
func digit0(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit1(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit2(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit3(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit4(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit5(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit6(rest Mark, f func()) { spell(rest, f) }

//go:noinline
func digit7(rest Mark, f func()) { spell(rest, f) }

var (
	carryPC  = returnPC(Carry)
	digitPCs = []uintptr{
		returnPC(digit0), returnPC(digit1), returnPC(digit2), returnPC(digit3),
		returnPC(digit4), returnPC(digit5), returnPC(digit6), returnPC(digit7),
	}
)

// returnPC returns what runtime.Callers reports for a frame of Carry or a digit.
func returnPC(frame func(Mark, func())) uintptr {
	var pc [1]uintptr
	frame(0, func() { runtime.Callers(3, pc[:]) }) // past Callers, this func and spell
	return pc[0]
}

// Append appends the marks that the calling goroutine carries, the innermost
// first.
func Append(marks []Mark) []Mark {
	pcs := make([]uintptr, 64)
	n := runtime.Callers(0, pcs)
	for n == len(pcs) {
		pcs = make([]uintptr, 4*n)
		n = runtime.Callers(0, pcs)
	}
	var m Mark
	for _, pc := range pcs[:n] {
		if digit := slices.Index(digitPCs, pc); digit >= 0 {
			m = m*8 + Mark(digit)
		} else if pc == carryPC {
			marks = append(marks, m)
			m = 0
		}
	}
	return marks
}
