package engine

import (
	"slices"
	"sync"

	"github.com/knot/knot/internal/run/mark"
)

// A worker is a goroutine while it builds for one environment.
//
// A stand-in has its target's signature, so only the mark on the stack can say
// whether its caller is a constructor, for which waiting would be a deadlock, or a
// goroutine that the constructor started, which should wait.
type worker struct {
	mark mark.Mark // no other worker in the process has it
	// stack has the steps that it is after, outermost first. Others may read it
	// only while it waits.
	stack   []int
	waiting *result // guarded by the builder's mu
	few     [8]int
}

// Workers are used again, which keeps their marks short.
var idleWorkers = sync.Pool{New: func() any {
	w := &worker{mark: mark.New()}
	w.stack = w.few[:0]
	return w
}}

// work makes the calling goroutine a new worker for the length of f.
func work(f func(*worker) error) (err error) {
	w := idleWorkers.Get().(*worker)
	mark.Carry(w.mark, func() { err = f(w) })
	// Not deferred: during a panic, the callers' deferred functions still see the mark.
	idleWorkers.Put(w)
	return err
}

func (w *worker) pop() { w.stack = w.stack[:len(w.stack)-1] }

// callingWorker returns the worker of the calling goroutine if that is inside one
// of the pending builds, and otherwise nil. It is slow.
func (b *builder) callingWorker() *worker {
	marks := mark.Append(make([]mark.Mark, 0, 4))
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, p := range b.pending {
		if slices.Contains(marks, p.worker.mark) {
			return p.worker
		}
	}
	return nil
}

// cycle returns the steps around which w would wait for itself if it waited for
// p, or nil. The caller holds mu.
func (b *builder) cycle(w *worker, p *pendingBuild) []int {
	var path []int
	for p.worker == w || p.worker.waiting != nil {
		holder := p.worker
		path = append(path, holder.stack[slices.Index(holder.stack, p.step.index):]...)
		if holder == w {
			return path
		}
		next := slices.IndexFunc(b.pending, func(p pendingBuild) bool { return p.result == holder.waiting })
		if next < 0 {
			break // its wait is over
		}
		p = &b.pending[next]
	}
	return nil
}
