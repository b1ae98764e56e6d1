package advice_test

import (
	"bufio"
	"bytes"
	"container/list"
	"context"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"mime/multipart"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

var cacheAll = advice.Cache(advice.CachePolicy{})

// isKept reports whether a Cache serves result a second time.
func isKept[R any](result R) bool {
	calls := 0
	get := advice.Wrap(func() R { calls++; return result }, cacheAll)
	get()
	get()
	return calls == 1
}

type (
	pages    struct{ Left []string }
	counter  struct{ n int }
	weekday  int
	page     struct{ Items []*string }
	handle   struct{ Counter *int }
	workflow struct{ Steps map[string]string }
	schedule interface{ Next(time.Time) time.Time }
)

func (*pages) Next(context.Context) (string, error) { return "", nil }
func (c *counter) Next() int                        { c.n++; return c.n }
func (page) Next() string                           { return "cursor" }
func (h handle) Next() int                          { *h.Counter++; return *h.Counter }
func (w *workflow) Next(step string) string         { return w.Steps[step] }
func (d weekday) Next() weekday                     { return d + 1 }

func TestCachePassesOnWhatIsUsedUp(t *testing.T) {
	for i, kept := range []bool{
		isKept(new(bytes.Reader)), isKept(new(bytes.Buffer)), isKept(new(bufio.Scanner)), isKept(new(csv.Reader)), isKept(new(json.Decoder)),
		isKept(new(xml.Decoder)), isKept(new(multipart.Reader)), isKept(handle{}),
		isKept(new(pages)), isKept(pages{}), isKept(new(counter)), isKept(interface{ Next() int }(new(counter))),
		isKept([]*strings.Reader{}), isKept(&struct{ Body bytes.Buffer }{}), isKept[any](new(pages)), isKept[any](make(chan int)),
	} {
		assert.False(t, kept, i)
	}
	for i, kept := range []bool{
		isKept([]byte{}), isKept(counter{}), isKept(weekday(0)), isKept(new(list.Element)), isKept[schedule](nil), isKept[any]("text"),
		isKept(page{}), isKept(new(page)), isKept(new(workflow)),
	} {
		assert.True(t, kept, i)
	}
}

// A reply carries its failure, as a command of go-redis does.
type reply struct{ err error }

func (r *reply) Err() error { return r.err }

func TestCacheDropsAFailedResult(t *testing.T) {
	failed := reply{errBroken}
	assert.False(t, isKept(&failed))
	assert.False(t, isKept(failed))
	assert.False(t, isKept[any](&failed))
	assert.True(t, isKept(&reply{}))
	assert.True(t, isKept[*reply](nil))
	assert.True(t, isKept(struct{ *reply }{}))
}

func TestCacheBeneathALoan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		get := advice.Wrap(func(ctx context.Context) string {
			if reached(ctx) == "pool" {
				time.Sleep(time.Hour) // for the connection that the loan holds
			}
			return reached(ctx)
		}, cacheAll)
		lease, start := lending("tx", nil), time.Now()
		var leaked context.Context

		under(t.Context(), lease, func(ctx context.Context) { assert.Equal(t, "tx1", get(ctx)); leaked = ctx })
		var wg waitgroup.Group
		wg.Go(func() { assert.Equal(t, "pool", get(t.Context()), "the loan filled nothing") })
		synctest.Wait()
		under(t.Context(), lease, func(ctx context.Context) { assert.Equal(t, "tx2", get(ctx)) })
		assert.Zero(t, time.Since(start), "it waited for no other call")
		wg.Wait()

		under(t.Context(), lease, func(ctx context.Context) { assert.Equal(t, "tx3", get(ctx), "it reads nothing") })
		assert.Equal(t, "pool", get(leaked))
		assert.Equal(t, "pool", get(dep.Local[store](t.Context(), named("local"))))
		assert.Equal(t, time.Hour, time.Since(start), "those two were hits")
	})
}

// A lateContext ends a moment after its deadline, as a real one does.
type lateContext struct {
	context.Context
	deadline time.Time
}

func (c lateContext) Deadline() (time.Time, bool) { return c.deadline, true }

func TestWaiterDoesNotInheritTheLeadersDeadline(t *testing.T) {
	for _, failure := range []error{os.ErrDeadlineExceeded, errBroken} {
		synctest.Test(t, func(t *testing.T) {
			get := advice.Wrap(func(ctx context.Context) (int, error) {
				if deadline, ok := ctx.Deadline(); ok {
					time.Sleep(time.Until(deadline))
					return 0, failure
				}
				return 7, nil
			}, cacheAll)
			go get(lateContext{t.Context(), time.Now().Add(time.Second)}) //nolint:errcheck // it is only the leader
			synctest.Wait()
			got, err := get(t.Context())
			assert.Equal(t, 7, got)
			assert.NoError(t, err)
		})
	}
}

func TestWaitersGetAWholeTimeoutAndNoMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var calls atomic.Int32
		get := advice.Wrap(func(ctx context.Context) (int, error) {
			calls.Add(1)
			<-ctx.Done()
			return 0, ctx.Err()
		}, cacheAll, advice.Timeout(time.Minute))

		var wg waitgroup.Group
		start := time.Now()
		wg.Go(func() { _, _ = get(t.Context()) })
		time.Sleep(59 * time.Second)
		for range 10 {
			wg.Go(func() {
				_, err := get(t.Context())
				assert.ErrorIs(t, err, context.DeadlineExceeded)
				assert.Equal(t, 2*time.Minute, time.Since(start))
			})
		}
		wg.Wait()
		assert.EqualValues(t, 2, calls.Load())
	})
}
