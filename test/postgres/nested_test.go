package postgres

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
)

func TestWhoStartsAnew(t *testing.T) {
	for savepoints, wantOuter := range map[Savepoints]int{false: 3, true: 1} {
		eachDriver(t, savepoints, 1, func(t *testing.T, r *rig) {
			work, outer, inner := advice.Wrap(r.Work, retryAll), 0, 0
			assert.NoError(t, work(t.Context(), func(ctx context.Context) error {
				outer++
				require.NoError(t, r.write("order", nil)(ctx))
				return work(ctx, func(ctx context.Context) error {
					inner++
					if inner < 3 {
						return r.write("payment", errBusy)(ctx)
					}
					return r.write("payment", nil)(ctx)
				})
			}))
			assert.Equal(t, []int{wantOuter, 3}, []int{outer, inner})
			assert.Equal(t, "order payment", r.notes())
		})
	}
}

func TestASerializationFailureGoesToTheOutermostCall(t *testing.T) {
	for _, savepoints := range []Savepoints{false, true} {
		eachDriver(t, savepoints, 1, func(t *testing.T, r *rig) {
			r.exec("insert into notes values ('a')")
			work, outer, inner := advice.Wrap(r.Work, retryAll), 0, 0
			assert.NoError(t, work(t.Context(), func(ctx context.Context) error {
				outer++
				_, err := r.Count(ctx)
				require.NoError(t, err)
				if outer == 1 {
					r.exec("update notes set text = text || 'b'")
				}
				return work(ctx, func(ctx context.Context) error {
					inner++
					_, err := r.query(ctx, "update notes set text = text || 'c' returning 1")
					return err
				})
			}))
			assert.Equal(t, []int{2, 2}, []int{outer, inner})
			assert.Equal(t, "abc", r.notes())
		})
	}
}

// In random trees of calls, a note is committed if its call and all above it succeed.
func TestEachFailedCallTakesBackItsOwnWrites(t *testing.T) {
	eachDriver(t, true, 1, func(t *testing.T, r *rig) {
		random, work, notes := rand.New(rand.NewPCG(1, 2)), advice.Wrap(r.Work, advice.Recover()), 0
		var call func(ctx context.Context, depth int) (kept []string)
		call = func(ctx context.Context, depth int) (kept []string) {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			ending := random.IntN(12)
			err := work(ctx, func(ctx context.Context) error {
				for range 1 + random.IntN(4) {
					if depth < 4 && random.IntN(2) == 0 {
						kept = append(kept, call(ctx, depth+1)...)
						continue
					}
					notes++
					kept = append(kept, fmt.Sprint(notes))
					assert.NoError(t, r.write(fmt.Sprint(notes), nil)(ctx))
				}
				switch ending {
				case 0:
					return errBusy
				case 1:
					panic("ouch")
				case 2:
					cancel()
				case 3:
					_, err := r.query(ctx, "select 1/0")
					return err
				case 4:
					_, _ = r.query(ctx, "select 1/0")
				}
				return nil
			})
			assert.Equal(t, ending <= 4, err != nil, "ending %d gave %v", ending, err)
			if err != nil {
				return nil
			}
			return kept
		}

		var want []string
		for range 40 {
			want = append(want, call(t.Context(), 0)...)
		}
		slices.Sort(want)
		require.NotEmpty(t, want)
		assert.Equal(t, strings.Join(want, " "), r.notes())
	})
}

// Drivers drop the connection to interrupt a statement.
func TestANestedTimeoutInAStatementFailsTheTransaction(t *testing.T) {
	eachDriver(t, true, 1, func(t *testing.T, r *rig) {
		nested, attempts := advice.Wrap(r.Work, retryAll, advice.Timeout(500*time.Millisecond)), 0
		err := r.Work(t.Context(), func(ctx context.Context) error {
			require.NoError(t, r.write("a", nil)(ctx))
			assert.Error(t, nested(ctx, func(ctx context.Context) error {
				attempts++
				_, err := r.query(ctx, "select 1 from pg_sleep(20)")
				return err
			}))
			return nil
		})
		assert.ErrorContains(t, err, "it was not taken back")
		assert.NotErrorIs(t, err, sqltx.ErrUnknownOutcome)
		assert.Equal(t, 1, attempts)
		assert.Empty(t, r.notes())
	})
}

func TestACacheKeepsNothingOfATransaction(t *testing.T) {
	eachDriver(t, false, 1, func(t *testing.T, r *rig) {
		count := func(ctx context.Context) int {
			n, err := r.Count(ctx)
			assert.NoError(t, err)
			return n
		}
		var outside sync.WaitGroup
		assert.Same(t, errBusy, r.Work(t.Context(), func(ctx context.Context) error {
			outside.Go(func() { assert.Zero(t, count(t.Context())) }) // it waits for the only connection
			for n := range 20 {
				assert.Equal(t, n, count(ctx))
				require.NoError(t, r.write("a", nil)(ctx))
			}
			return errBusy
		}))
		outside.Wait()
		r.exec("insert into notes values ('b')")
		assert.Zero(t, count(t.Context()), "outside a transaction it is a cache")
	})
}
