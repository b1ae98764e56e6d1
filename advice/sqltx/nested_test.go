package sqltx_test

import (
	"context"
	"database/sql"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/test/support/synctest"
)

var errBusy = errors.New("busy")

// A nest makes calls under sqltx.Nested, on the script driver.
type nest struct {
	out  strings.Builder
	q    querier
	call func(ctx context.Context, body func(context.Context) error) error
}

func newNest(t *testing.T, failures map[string]error, outer ...advice.Advice) *nest {
	n := new(nest)
	db := sql.OpenDB(script{out: &n.out, failures: failures})
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	n.q = proxy.Local(reflect.TypeFor[querier](), reflect.ValueOf(db), nil).Interface().(querier)
	n.call = advice.Wrap(func(ctx context.Context, body func(context.Context) error) error { return body(ctx) },
		advice.Chain(outer...), sqltx.Nested[querier](db, nil))
	return n
}

// write returns a body that runs a statement and then returns outcome.
func (n *nest) write(statement string, outcome error) func(context.Context) error {
	return func(ctx context.Context) error {
		if _, err := n.q.ExecContext(ctx, statement); err != nil {
			return err
		}
		return outcome
	}
}

// statements returns what the driver got, with the commands on savepoints shortened.
func (n *nest) statements() string {
	short := strings.NewReplacer("ROLLBACK TO SAVEPOINT knot_", "undo", "RELEASE SAVEPOINT knot_", "end", "SAVEPOINT knot_", "save", "\n", " ")
	return strings.TrimSpace(short.Replace(n.out.String()))
}

func TestSavepoints(t *testing.T) {
	n := newNest(t, nil, advice.Recover())
	assert.NoError(t, n.call(t.Context(), func(ctx context.Context) error {
		assert.NoError(t, n.call(ctx, n.write("kept", nil)))
		assert.Same(t, errBusy, n.call(ctx, func(ctx context.Context) error {
			assert.NoError(t, n.call(ctx, n.write("inner", nil)))
			return errBusy
		}))
		assert.ErrorContains(t, n.call(ctx, func(context.Context) error { panic("ouch") }), "ouch")

		short, cancel := context.WithCancel(ctx)
		assert.ErrorIs(t, n.call(short, func(context.Context) error { cancel(); return nil }), context.Canceled)
		assert.ErrorIs(t, n.call(short, n.write("never", nil)), context.Canceled)
		return nil
	}))
	assert.Equal(t, "BEGIN save1 kept end1 save2 save3 inner end3 undo2 end2 save4 undo4 end4 save5 undo5 end5 COMMIT", n.statements())
}

func TestAFailedReleaseFailsTheNestedCall(t *testing.T) {
	n := newNest(t, map[string]error{"RELEASE SAVEPOINT knot_1": errBusy})
	assert.NoError(t, n.call(t.Context(), func(ctx context.Context) error {
		assert.EqualError(t, n.call(ctx, n.write("a", nil)), "release savepoint: busy")
		return nil
	}))
	assert.Equal(t, "BEGIN save1 a end1 undo1 end1 COMMIT", n.statements())
}

// MySQL rolls back the whole transaction after a deadlock, and would commit each later statement.
func TestWritesThatStayDoomTheTransaction(t *testing.T) {
	n := newNest(t, map[string]error{"ROLLBACK TO SAVEPOINT knot_1": errors.New("no such savepoint")})
	err := n.call(t.Context(), func(ctx context.Context) error {
		assert.ErrorIs(t, n.call(ctx, n.write("a", errBusy)), errBusy)
		assert.ErrorIs(t, n.write("b", nil)(ctx), sql.ErrTxDone)
		assert.ErrorIs(t, n.call(ctx, n.write("c", nil)), errBusy)
		return nil
	})
	assert.EqualError(t, err, "commit transaction: busy (and it was not taken back: no such savepoint)")
	assert.Equal(t, "BEGIN save1 a undo1 ROLLBACK", n.statements())
}

func TestWhatRetryRepeatsFromASavepoint(t *testing.T) {
	retry := advice.Retry(advice.RetryPolicy{Attempts: 2})
	tests := map[string]struct {
		nested func(ctx context.Context, n *nest) error
		want   string
	}{
		"a call that was taken back": {
			func(ctx context.Context, n *nest) error { return n.call(ctx, n.write("a", errBusy)) },
			"save1 a undo1 end1 save2 a undo2 end2",
		},
		"with the calls that it made": {
			func(ctx context.Context, n *nest) error {
				return n.call(ctx, func(ctx context.Context) error { return errors.Join(n.call(ctx, n.write("a", nil)), errBusy) })
			},
			"save1 save2 a end2 undo1 end1 save3 save4 a end4 undo3 end3",
		},
		"not one that was kept": {
			func(ctx context.Context, n *nest) error { return errors.Join(n.call(ctx, n.write("a", nil)), errBusy) },
			"save1 a end1",
		},
		"not a deadlock": {
			func(ctx context.Context, n *nest) error { return n.call(ctx, n.write("a", stateError("40P01"))) },
			"save1 a undo1 end1",
		},
		"not a serialization failure": {
			func(ctx context.Context, n *nest) error { return n.call(ctx, n.write("a", stateError("40001"))) },
			"save1 a undo1 end1",
		},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				n := newNest(t, nil)
				nested := advice.Wrap(func(ctx context.Context) error { return tt.nested(ctx, n) }, retry)
				assert.Error(t, n.call(t.Context(), nested))
				assert.Equal(t, "BEGIN "+tt.want+" ROLLBACK", n.statements())
			})
		})
	}
}

func TestACallbackIsPartOfTheNestedCall(t *testing.T) {
	n := newNest(t, nil)
	assert.NoError(t, n.call(t.Context(), func(outer context.Context) error {
		assert.Same(t, errBusy, n.call(outer, func(context.Context) error {
			assert.NoError(t, n.call(outer, n.write("a", nil)))
			return n.write("b", errBusy)(outer)
		}))
		return nil
	}))
	assert.Equal(t, "BEGIN save1 save2 a end2 b undo1 end1 COMMIT", n.statements())
}

// elsewhere calls f on another goroutine, and waits for it.
func elsewhere(f func() error) error {
	done := make(chan error)
	go func() { done <- f() }()
	return <-done
}

func TestASavepointTakesBackNoOtherGoroutinesWrite(t *testing.T) {
	for outcome, want := range map[error]string{
		nil:     "BEGIN save1 save2 other end2 COMMIT",
		errBusy: "BEGIN save1 save2 other end2 ROLLBACK",
	} {
		n := newNest(t, nil)
		err := n.call(t.Context(), func(outer context.Context) error {
			_ = n.call(outer, func(context.Context) error {
				assert.NoError(t, elsewhere(func() error { return n.call(outer, n.write("other", nil)) }))
				return outcome
			})
			return nil
		})
		assert.ErrorIs(t, err, outcome)
		assert.Equal(t, want, n.statements())
	}
}

func TestANestedCallsOwnGoroutinesAreTakenBack(t *testing.T) {
	n := newNest(t, nil)
	assert.NoError(t, n.call(t.Context(), func(ctx context.Context) error {
		assert.Same(t, errBusy, n.call(ctx, func(ctx context.Context) error {
			return elsewhere(func() error { return n.write("a", errBusy)(ctx) })
		}))
		return nil
	}))
	assert.Equal(t, "BEGIN save1 a undo1 end1 COMMIT", n.statements())
}

func TestTheCommitWaitsForANestedCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, begun := newNest(t, nil), make(chan struct{})
		assert.NoError(t, n.call(t.Context(), func(ctx context.Context) error {
			go func() {
				assert.Same(t, errBusy, n.call(ctx, func(ctx context.Context) error {
					close(begun)
					synctest.Wait() // until the outermost call has returned
					return n.write("late", errBusy)(ctx)
				}))
			}()
			<-begun
			return nil
		}))
		assert.Equal(t, "BEGIN save1 late undo1 end1 COMMIT", n.statements())
	})
}
