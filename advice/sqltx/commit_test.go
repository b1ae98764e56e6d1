package sqltx_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/test/support/synctest"
)

// A server is a driver whose COMMIT and ROLLBACK are a test's. It stands for the
// drivers and the timings that test/postgres has not got.
type server struct {
	driver.Conn
	commit, rollBack func(ctx context.Context) error
	isGone           bool // after the COMMIT

	ctx context.Context // of the transaction
}

func (s *server) Connect(context.Context) (driver.Conn, error) { return s, nil }
func (*server) Driver() driver.Driver                          { return nil }
func (*server) Close() error                                   { return nil }
func (s *server) Commit() error                                { return s.commit(s.ctx) }
func (s *server) Rollback() error                              { return s.rollBack(s.ctx) }

func (s *server) BeginTx(ctx context.Context, _ driver.TxOptions) (driver.Tx, error) {
	s.ctx = ctx
	return s, nil
}

func (s *server) Ping(context.Context) error {
	if s.isGone {
		return driver.ErrBadConn
	}
	return nil
}

// call runs body in a transaction on s, inside the outer advice.
func (s *server) call(t *testing.T, body func(context.Context) error, outer ...advice.Advice) error {
	db := sql.OpenDB(s)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return advice.Wrap(body, advice.Chain(outer...), sqltx.Advice[querier](db, nil))(t.Context())
}

func succeed(context.Context) error { return nil }

type stateError string

func (e stateError) Error() string    { return "SQLSTATE " + string(e) }
func (e stateError) SQLState() string { return string(e) }

// pgx 5.9 to 5.12 return such an error after they have sent the COMMIT.
type safeToRetry struct{ error }

func (safeToRetry) SafeToRetry() bool { return true }

func TestWhichCommitErrorsAreAnswers(t *testing.T) {
	tests := map[string]struct {
		err             error
		isGone, unknown bool
	}{
		"SQLite is busy":               {errors.New("database is locked"), false, false},
		"MySQL has lost it":            {errors.New("invalid connection"), true, true},
		"bad connection":               {driver.ErrBadConn, false, true},
		"said to be safe":              {safeToRetry{errors.New("conn closed")}, true, true},
		"end of file":                  {io.ErrUnexpectedEOF, false, true},
		"network":                      {&net.OpError{Op: "read", Err: errors.New("reset")}, false, true},
		"conflict, and then lost":      {stateError("40001"), true, false},
		"constraint, and then lost":    {stateError("23505"), true, false},
		"a deferred trigger raises":    {stateError("P0001"), false, false},
		"shutting down":                {stateError("57P01"), true, true},
		"a pooler has lost its server": {stateError("08P01"), false, true},
		"completion unknown":           {stateError("40003"), false, true},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			s := &server{commit: func(context.Context) error { return tt.err }, isGone: tt.isGone}
			err := s.call(t, succeed)
			assert.ErrorIs(t, err, tt.err)
			assert.Equal(t, tt.unknown, errors.Is(err, sqltx.ErrUnknownOutcome))
		})
	}
}

// answersAfter is a statement that takes d, unless its context ends.
func answersAfter(d time.Duration) func(context.Context) error {
	return func(ctx context.Context) error {
		select {
		case <-time.After(d):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func TestHowLongACommitIsWaitedFor(t *testing.T) {
	const timeout = 5 * time.Second
	deaf := func(context.Context) error { time.Sleep(time.Hour); return nil }
	tests := map[string]struct {
		commit  func(context.Context) error
		timeout time.Duration
		want    error
		waited  time.Duration
	}{
		"just in time":           {answersAfter(34 * time.Second), timeout, nil, 34 * time.Second},
		"too late":               {answersAfter(36 * time.Second), timeout, sqltx.ErrUnknownOutcome, 35 * time.Second},
		"the driver is deaf":     {deaf, timeout, sqltx.ErrUnknownOutcome, 35 * time.Second},
		"the context never ends": {answersAfter(time.Hour), 0, nil, time.Hour},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				err := (&server{commit: tt.commit}).call(t, succeed, advice.Retry(advice.RetryPolicy{}), advice.Timeout(tt.timeout))
				assert.ErrorIs(t, err, tt.want)
				assert.NotErrorIs(t, err, context.DeadlineExceeded, "that would say that nothing was written")
				assert.Equal(t, tt.waited, time.Since(start))
				time.Sleep(time.Hour) // for the deaf one
			})
		})
	}
}

func TestASilentRollbackIsInterrupted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		s := &server{rollBack: answersAfter(time.Hour)}
		err := s.call(t, func(context.Context) error { return io.EOF }, advice.Timeout(5*time.Second))
		assert.Same(t, io.EOF, err)
		assert.Equal(t, 6*time.Second, time.Since(start))
	})
}

func TestACallThatOverrunsItsContextHoldsNoLocks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		rolledBack := make(chan struct{})
		s := &server{rollBack: func(context.Context) error { close(rolledBack); return nil }}
		err := s.call(t, func(context.Context) error { <-rolledBack; return nil }, advice.Timeout(time.Second))
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.NotErrorIs(t, err, sqltx.ErrUnknownOutcome)
	})
}
