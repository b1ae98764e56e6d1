package engine

import (
	"runtime"
	"slices"
)

// A mark is a number that a goroutine carries on its call stack, as one frame for
// each octal digit.
//
// A stand-in has its target's signature, so only the stack can say whether its
// caller is a constructor, for which waiting would be a deadlock, or a goroutine
// that the constructor started, which should wait. The goroutine's own number
// would do, but every build would have to print a stack trace to learn it. To
// carry a mark takes a few calls, and only the one who asks walks the stack.
//
// The functions that make the frames are not inlined, so that each has one
// return address to be known by.
type mark uint64

// carry calls f with m on the stack.
//
//go:noinline
func carry(m mark, f func()) { spell(m, f) }

// spell calls f through the digits of m, the lowest first.
//
//go:noinline
func spell(m mark, f func()) {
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
func digit0(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit1(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit2(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit3(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit4(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit5(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit6(rest mark, f func()) { spell(rest, f) }

//go:noinline
func digit7(rest mark, f func()) { spell(rest, f) }

var (
	carryPC  = returnPC(carry)
	digitPCs = []uintptr{
		returnPC(digit0), returnPC(digit1), returnPC(digit2), returnPC(digit3),
		returnPC(digit4), returnPC(digit5), returnPC(digit6), returnPC(digit7),
	}
)

// returnPC returns what runtime.Callers reports for a frame of carry or a digit.
func returnPC(frame func(mark, func())) uintptr {
	var pc [1]uintptr
	frame(0, func() { runtime.Callers(3, pc[:]) }) // past Callers, this func and spell
	return pc[0]
}

// appendMarks appends the marks that the calling goroutine carries, the innermost
// first.
func appendMarks(marks []mark) []mark {
	pcs := make([]uintptr, 64)
	n := runtime.Callers(0, pcs)
	for n == len(pcs) {
		pcs = make([]uintptr, 4*n)
		n = runtime.Callers(0, pcs)
	}
	var m mark
	for _, pc := range pcs[:n] {
		if digit := slices.Index(digitPCs, pc); digit >= 0 {
			m = m*8 + mark(digit)
		} else if pc == carryPC {
			marks = append(marks, m)
			m = 0
		}
	}
	return marks
}
