package cli

import (
	"runtime"
	"syscall"
)

// useHugePages asks for the next size bytes of the heap in huge pages. A run
// touches most of its memory once, and a fault for every 4 kB of it takes a fifth
// of its time. The runtime has no such setting, but the advice outlasts the block
// that it is given for, and the heap grows into that block once it is collected.
func useHugePages(size int) {
	_ = syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) // it is only advice
	runtime.GC()
}
