package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// delayCollector puts off the first garbage collection until the heap holds
// 48 MB, which most runs never reach, and the later ones until it has tripled.
// Half of what a run allocates stays in use, so to collect sooner takes a fifth
// of its time and frees little.
var delayCollector = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(1200) // of the 4 MB at which collection starts
		useHugePages(44<<20)
		runtime.AddCleanup(new(*int), func(percent int) { debug.SetGCPercent(percent) }, 200)
	}
})
