package server

import (
	"runtime"
	"runtime/metrics"
	"sync/atomic"
)

// GCPercent is the setting under which a check seldom meets a garbage collection, which
// would add a third to its time. The server collects between checks instead.
const GCPercent = 800

var collecting atomic.Bool

// collectIfDue starts a collection if the heap has doubled since the last.
func collectIfDue() {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	if heap[1].Value.Uint64() < 2*heap[0].Value.Uint64() || collecting.Swap(true) {
		return
	}
	go func() {
		defer collecting.Store(false)
		runtime.GC()
	}()
}
