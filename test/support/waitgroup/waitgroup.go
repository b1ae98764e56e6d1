// Package waitgroup gives tests the method that sync.WaitGroup gained in Go 1.25.
package waitgroup

import "sync"

// A Group waits for the goroutines that it has started.
type Group struct{ sync.WaitGroup }

// Go calls f in a new goroutine.
func (g *Group) Go(f func()) {
	g.Add(1)
	go func() {
		defer g.Done()
		f()
	}()
}
