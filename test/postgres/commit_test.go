package postgres

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/internal/run/callerr"
)

func TestOutcomes(t *testing.T) {
	eachDriver(t, false, 1, func(t *testing.T, r *rig) {
		session := func(ctx context.Context) int {
			pid, err := r.query(ctx, "select pg_backend_pid()")
			require.NoError(t, err)
			return pid
		}
		first := session(t.Context())

		assert.Same(t, errBusy, r.Work(t.Context(), r.write("failed", errBusy)))
		assert.Panics(t, func() {
			_ = r.Work(t.Context(), func(ctx context.Context) error { panic(r.write("panicked", nil)(ctx)) })
		})
		assert.Equal(t, first, session(t.Context()), "a rollback keeps the connection")
		ctx, cancel := context.WithCancelCause(t.Context())
		err := r.Work(ctx, func(ctx context.Context) error { defer cancel(errBusy); return r.write("cancelled", nil)(ctx) })
		assert.ErrorIs(t, err, context.Canceled)
		assert.ErrorIs(t, err, errBusy)
		assert.ErrorIs(t, r.Work(ctx, r.write("never", nil)), context.Canceled)

		assert.NoError(t, r.Work(t.Context(), func(ctx context.Context) error {
			defer func() { assert.Empty(t, r.notes()) }()
			return r.write("kept", nil)(ctx)
		}))
		assert.Equal(t, "kept", r.notes())
	})
}

func TestACallThatOverrunsItsContextLosesItsLocks(t *testing.T) {
	eachDriver(t, false, 1, func(t *testing.T, r *rig) {
		ctx, cancel := context.WithCancel(t.Context())
		assert.ErrorIs(t, r.Work(ctx, func(ctx context.Context) error {
			require.NoError(t, r.write("a", nil)(ctx))
			cancel()
			r.exec("set lock_timeout = '1min'; begin; lock table notes; commit")
			assert.Error(t, r.write("b", nil)(context.WithoutCancel(ctx)))
			return nil
		}), context.Canceled)
		assert.NoError(t, r.Work(t.Context(), r.write("c", nil)))
		assert.Equal(t, "c", r.notes())
	})
}

// slowCommits makes the server take a while over each COMMIT that has written a
// note, and refuse the note "bad" at the end of it.
const slowCommits = `
	create function judge() returns trigger language plpgsql as $$ begin
		perform pg_sleep(0.3);
		if new.text = 'bad' then raise 'refused'; end if;
		return null;
	end $$;
	create constraint trigger judge after insert on notes initially deferred for each row execute function judge()`

func TestTheContextDoesNotInterruptACommit(t *testing.T) {
	eachDriver(t, false, 1, func(t *testing.T, r *rig) {
		r.exec(slowCommits)
		write := func(note string) error {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			r.relay.decide(func() fate { cancel(); return fate{} })
			return advice.Wrap(r.Work, retryAll)(ctx, r.write(note, nil))
		}
		assert.NoError(t, write("good"))
		err := write("bad")
		assert.Equal(t, "P0001", callerr.SQLState(err))
		assert.NotErrorIs(t, err, sqltx.ErrUnknownOutcome)
		assert.Equal(t, "good", r.notes())
	})
}

func TestAConnectionThatIsLostInACommit(t *testing.T) {
	for want, lost := range map[string]fate{"": {loseCommit: true}, "a": {loseAnswer: true}} {
		eachDriver(t, false, 1, func(t *testing.T, r *rig) {
			work := advice.Wrap(r.Work, retryAll)
			r.relay.next(lost)
			assert.ErrorIs(t, work(t.Context(), r.write("a", nil)), sqltx.ErrUnknownOutcome)
			assert.Equal(t, want, r.notes())
			assert.NoError(t, work(t.Context(), r.write("b", nil)))
		})
	}
}

func TestKnownFailuresAreRepeated(t *testing.T) {
	// Each runs in the first attempt, after a note was written.
	tests := map[string]func(ctx context.Context, r *rig) error{
		"a deferred constraint": func(ctx context.Context, r *rig) error { return r.write("a", nil)(ctx) },
		"a swallowed error":     func(ctx context.Context, r *rig) error { _, _ = r.query(ctx, "select 1/0"); return nil },
		"a lost connection":     func(ctx context.Context, r *rig) error { r.killSessions(); return r.write("b", nil)(ctx) },
		"a swallowed loss":      func(ctx context.Context, r *rig) error { r.killSessions(); _ = r.write("b", nil)(ctx); return nil },
		"a swallowed timeout": func(ctx context.Context, r *rig) error {
			ctx, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
			defer cancel()
			_, _ = r.query(ctx, "select 1 from pg_sleep(20)")
			return nil
		},
	}
	for name, spoil := range tests {
		t.Run(name, func(t *testing.T) {
			eachDriver(t, false, 1, func(t *testing.T, r *rig) {
				r.exec("alter table notes add unique (text) initially deferred")
				attempts := 0
				assert.NoError(t, advice.Wrap(r.Work, retryAll)(t.Context(), func(ctx context.Context) error {
					attempts++
					if err := r.write("a", nil)(ctx); err != nil || attempts > 1 {
						return err
					}
					return spoil(ctx, r)
				}))
				assert.Equal(t, 2, attempts)
				assert.Equal(t, "a", r.notes())
			})
		})
	}
}

func TestConnectionsThatWereLostInThePoolArePassedOver(t *testing.T) {
	eachDriver(t, false, 2, func(t *testing.T, r *rig) {
		fillsThePool := func(context.Context) error { return r.Work(t.Context(), r.write("a", nil)) }
		require.NoError(t, r.Work(t.Context(), fillsThePool))
		require.NoError(t, r.Work(t.Context(), fillsThePool))
		r.killSessions()
		assert.NoError(t, r.Work(t.Context(), r.write("b", nil)))
		assert.Equal(t, "a a b", r.notes())
	})
}

// This takes the 30 seconds for which a commit is waited for.
func TestASilentConnectionIsGivenUp(t *testing.T) {
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, driver, false, 1)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			returned := make(chan struct{})
			defer close(returned)
			r.relay.next(fate{delay: func() { cancel(); <-returned }})
			assert.ErrorIs(t, r.Work(ctx, r.write("a", nil)), sqltx.ErrUnknownOutcome)
			assert.Equal(t, "a", r.notes())
		})
	}
}
