package transaction

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/mark"
	"github.com/knot/knot/internal/run/scope"
)

var errDisturbed = errors.New("a nested call failed while another goroutine used the transaction, " +
	"so its savepoint would take back that goroutine's writes too: make the calls of one transaction in turn")

// A level is a transaction itself, or one of its savepoints.
//
// Rolling back to a savepoint takes back every statement since, whoever made it.
// So a savepoint is disturbed by a statement that is not its call's own, and from
// then on its call can fail only together with the whole transaction.
type level struct {
	t     *transaction
	outer *level // nil for the transaction itself
	name  string
	// mark is on the stack of the call. A callback that runs there is part of the
	// call, although it may use the context of a level further out.
	mark      mark.Mark
	disturbed bool
}

func (l *level) Enter() {
	t := l.t
	t.mu.Lock()
	defer t.mu.Unlock()
	t.running++
	for _, s := range t.open {
		if !s.disturbed && !l.isWithin(s) && !slices.Contains(mark.Append(nil), s.mark) {
			s.disturbed = true
		}
	}
}

func (l *level) Leave() {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	l.t.running--
}

func (l *level) isWithin(other *level) bool {
	for l != nil && l != other {
		l = l.outer
	}
	return l != nil
}

func (l *level) Nest(ctx context.Context) (scope.Savepoint, error) {
	t := l.t
	if err := t.doomed(); err != nil {
		return nil, fmt.Errorf("begin savepoint: %w", err)
	}
	if ctx.Err() != nil {
		return nil, fmt.Errorf("begin savepoint: %w", callerr.Ended(ctx))
	}

	t.mu.Lock()
	t.savepoints++
	s := &level{t: t, outer: l, name: "knot_" + strconv.Itoa(t.savepoints), mark: mark.New(), disturbed: t.running > 0}
	t.open = append(t.open, s)
	t.mu.Unlock()

	if err := s.exec(ctx, "SAVEPOINT"); err != nil {
		s.forget()
		return nil, fmt.Errorf("begin savepoint: %w", err)
	}
	return s, nil
}

func (l *level) Run(call func()) { mark.Carry(l.mark, call) }

func (l *level) End(ctx context.Context, outcome error) (takenBack bool, failure error) {
	if outcome == nil {
		failure = l.release(ctx)
		if failure == nil {
			l.forget()
			return false, nil
		}
		failure = fmt.Errorf("release savepoint: %w", failure)
		outcome = failure
	}

	if err := l.rollBack(ctx); err != nil {
		// The outcome goes with it, so that a Retry further out can tell what to repeat.
		doom := callerr.Annotate("%v (and it was not taken back: %v)", outcome, err)
		l.t.forbidCommit(doom)
		if l.t.ctx.Err() != nil {
			return false, failure // the caller knows why
		}
		return false, doom
	}
	return true, failure
}

func (l *level) release(ctx context.Context) error {
	if ctx.Err() != nil {
		return callerr.Ended(ctx)
	}
	if l.isDisturbed() {
		return nil // that would also release the savepoints of the other goroutines
	}
	return l.exec(ctx, "RELEASE SAVEPOINT")
}

// rollBack takes back the statements of l's call, and no others, or fails.
func (l *level) rollBack(ctx context.Context) error {
	defer l.forget()
	// A rollback leaves the savepoint in place. The check before its release finds a
	// statement that got in just ahead of the rollback.
	for _, command := range []string{"ROLLBACK TO SAVEPOINT", "RELEASE SAVEPOINT"} {
		if l.isDisturbed() {
			return errDisturbed
		}
		if err := l.exec(ctx, command); err != nil {
			return err
		}
	}
	return nil
}

// exec runs a command on l's savepoint. Drivers drop the connection to interrupt a
// statement, so the end of the nested call's context does that only after a wait.
func (l *level) exec(ctx context.Context, command string) error {
	l.Enter()
	defer l.Leave()
	patient, interrupt := context.WithCancel(l.t.ctx)
	defer interrupt()
	stop := afterEnd(ctx, patience, interrupt)
	defer stop()
	return l.t.tx.Exec(patient, command+" "+l.name)
}

func (l *level) isDisturbed() bool {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	return l.disturbed
}

func (l *level) forget() {
	l.t.mu.Lock()
	defer l.t.mu.Unlock()
	l.t.open = slices.DeleteFunc(l.t.open, func(s *level) bool { return s == l })
}
