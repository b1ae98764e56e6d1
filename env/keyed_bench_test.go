package env_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/waitgroup"
)

// BenchmarkKeyed sets Keyed beside what people write in its place: one mutex
// around a map, held while a key opens. Under "slow", one call in 16 is for a
// new key, which takes a millisecond to open; under "open", none is.
func BenchmarkKeyed(b *testing.B) {
	const warm = 1024
	open := func(key int) int {
		if key >= warm {
			time.Sleep(time.Millisecond)
		}
		return key
	}
	maps := []struct {
		name string
		make func() (use func(key int))
	}{
		{"Keyed", func() func(int) {
			k := env.NewKeyed(func(_ context.Context, key int) (int, func(context.Context) error, error) {
				return open(key), nil, nil
			})
			return func(key int) {
				_, release, _ := k.Acquire(context.Background(), key)
				release()
			}
		}},
		{"mutex", func() func(int) {
			var mu sync.Mutex
			m := map[int]int{}
			return func(key int) {
				mu.Lock()
				defer mu.Unlock()
				if _, ok := m[key]; !ok {
					m[key] = open(key)
				}
			}
		}},
	}
	for _, load := range []string{"slow", "open"} {
		for _, goroutines := range []int{1, 8, 64} {
			for _, m := range maps {
				b.Run(fmt.Sprintf("load=%s/goroutines=%d/map=%s", load, goroutines, m.name), func(b *testing.B) {
					use := m.make()
					for key := range warm {
						use(key)
					}
					var fresh atomic.Int64
					var wg waitgroup.Group
					b.ReportAllocs()
					b.ResetTimer()
					for g := range goroutines {
						wg.Go(func() {
							for i := g; i < b.N; i += goroutines {
								if load == "slow" && (i/goroutines+g)%16 == 0 {
									use(warm + int(fresh.Add(1)))
								} else {
									use(i % warm)
								}
							}
						})
					}
					wg.Wait()
				})
			}
		}
	}
}
