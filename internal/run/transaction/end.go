package transaction

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/knot/knot/internal/run/callerr"
)

// How long the database is waited for once the call's context has ended.
const (
	// patience is the longest that a call waits.
	patience = 30 * time.Second
	// rollbackPatience is when a rollback is interrupted. The driver then drops the
	// connection, which rolls back as well.
	rollbackPatience = time.Second
)

var errNoAnswer = fmt.Errorf("the database has not answered %v after the context ended", patience)

// end commits if the call has succeeded and nothing forbids it, and otherwise rolls
// back. It returns what must be added to the call's outcome.
func (t *transaction) end(outcome error) error {
	defer t.interrupt()
	t.unwatch()

	doom := t.doomed()
	switch {
	case outcome != nil && doom != nil && !errors.Is(outcome, doom):
		_ = t.rollBack() // forbidCommit's reason says more
		return fmt.Errorf("the transaction was given up: %w", doom)
	case outcome != nil:
		return t.rollBack()
	case t.ctx.Err() != nil:
		_ = t.rollBack()
		return fmt.Errorf("commit transaction: %w", callerr.Ended(t.ctx))
	case doom != nil:
		_ = t.rollBack()
		return fmt.Errorf("commit transaction: %w", doom)
	}

	answered, err := t.finish(t.commit)
	if !answered {
		err = unknown(errNoAnswer)
	}
	if err != nil {
		return fmt.Errorf("commit transaction: %w", err)
	}
	return nil
}

func (t *transaction) rollBack() error {
	stop := afterEnd(t.ctx, rollbackPatience, t.interrupt)
	defer stop()
	_, err := t.finish(t.tx.Rollback)
	// Once the context has ended, an error only says that something else got there first.
	if err != nil && t.ctx.Err() == nil {
		return fmt.Errorf("roll back transaction: %w", err)
	}
	return nil
}

func (t *transaction) commit() error {
	mayBeSent, err := t.tx.Commit()
	switch {
	case err == nil:
		return nil
	case !mayBeSent && t.ctx.Err() != nil:
		return callerr.Ended(t.ctx)
	case !mayBeSent || t.wasRefused(err):
		return err
	}
	return unknown(err)
}

func unknown(err error) error { return fmt.Errorf("%w: %w", callerr.ErrUnknownOutcome, err) }

// wasRefused reports whether err, from a COMMIT, is the database's answer that it
// has not committed.
//
// Drivers have no common way to say so: driver.ErrBadConn from lib/pq, and
// SafeToRetry from some versions of pgx, also follow a COMMIT that was sent. But a
// connection that still works has delivered its answer.
func (t *transaction) wasRefused(err error) bool {
	switch state := callerr.SQLState(err); {
	case state == "40003", strings.HasPrefix(state, "08"):
		return false // the server, or a pooler in front of it, does not know either
	case strings.HasPrefix(state, "23"), strings.HasPrefix(state, "40"), state == "25P03":
		return true // a constraint; a conflict; the session idled for too long before
	}
	var network net.Error
	if errors.As(err, &network) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return false // a driver that speaks HTTP would pass the ping on another connection
	}
	return t.tx.Ping() == nil
}

// finish calls last and releases the connection. It stops waiting for them when
// its patience is over, since lib/pq reads a silent connection whatever its
// context says.
func (t *transaction) finish(last func() error) (answered bool, err error) {
	type result struct {
		err      error
		panicked any
	}
	done := make(chan result, 1)
	go func() {
		var r result
		defer func() {
			r.panicked = recover()
			done <- r
		}()
		defer t.tx.Release()
		r.err = last()
	}()

	tooLate := make(chan struct{})
	stop := afterEnd(t.ctx, patience, func() { close(tooLate) })
	defer stop()
	select {
	case r := <-done:
		if r.panicked != nil {
			panic(r.panicked) // where the caller can recover it
		}
		return true, r.err
	case <-tooLate:
		return false, nil
	}
}

// afterEnd calls f when ctx has been over for d, unless stop is called first.
func afterEnd(ctx context.Context, d time.Duration, f func()) (stop func()) {
	stopped := make(chan struct{})
	unwatch := context.AfterFunc(ctx, func() {
		select {
		case <-time.After(d):
			f()
		case <-stopped:
		}
	})
	return func() {
		unwatch()
		close(stopped)
	}
}
