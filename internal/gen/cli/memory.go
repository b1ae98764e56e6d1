package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// firstCollection is the size of the heap at which garbage is first collected.
// Most runs never reach it.
const firstCollection = 72 << 20

// prepareHeap puts off the first garbage collection, and the later ones until the
// heap has tripled. Half of what a run allocates stays in use, so to collect
// sooner takes a fifth of its time and frees little.
var prepareHeap = sync.OnceFunc(func() {
	if os.Getenv("GOGC") != "" {
		return
	}
	const usual = 4 << 20 // where collection starts at 100 percent
	debug.SetGCPercent(100 * (firstCollection / usual))
	useHugePages(firstCollection - usual)
	runtime.AddCleanup(new(*int), func(percent int) { debug.SetGCPercent(percent) }, 200)
})
