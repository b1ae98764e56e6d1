package frozen

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
)

// A Trace records what happens.
type Trace struct {
	mu     sync.Mutex
	events []string
}

func (t *Trace) add(event string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.events = append(t.events, event)
}

// Take returns the events since the last call.
func (t *Trace) Take() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	events := slices.Clone(t.events)
	t.events = nil
	return events
}

type Config struct {
	DSN   string
	Limit Limit
}

type Limit int

var (
	ErrNoDSN   = errors.New("no DSN")
	ErrOffline = errors.New("offline")
)

func (c Config) Validate() error {
	if c.DSN == "" {
		return ErrNoDSN
	}
	return nil
}

type Pool struct{}

func newPool(t *Trace) (*Pool, func()) { return &Pool{}, func() { t.add("close pool") } }

type DB struct {
	Name  string
	trace *Trace
}

func openDB(ctx context.Context, dsn string, _ *Pool, t *Trace) (*DB, error) {
	if dsn == "offline" {
		return nil, ErrOffline
	}
	return &DB{dsn, t}, ctx.Err()
}

func openReplica(t *Trace) *DB { return &DB{"replica", t} }

func (db *DB) Close() error { db.trace.add("close " + db.Name); return nil }

func audit(t *Trace) advice.Advice {
	return func(m advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			t.add("call " + m.Component + "." + m.Name)
			return next(ctx, call)
		}
	}
}

func shout() advice.Advice {
	return func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			err := next(ctx, call)
			*advice.Result[string](call, 0) += "!"
			return err
		}
	}
}

type Users struct{ db *DB }

func NewUsers(db *DB) *Users { return &Users{db} }

func (u *Users) Find(id int) string { return u.db.Name }

type Finder interface{ Find(id int) string }

type SignupDeps struct {
	Users   Finder
	Primary *DB
	Copy    *DB    `dep:"name=Replica"`
	Absent  *Queue `dep:"optional"`
	Limit   Limit
}

type Signup struct{ SignupDeps }

type SignupOption func(*Signup)

func NewSignup(deps SignupDeps, _ ...SignupOption) *Signup { return &Signup{deps} }

func (*Signup) Path() string { return "/signup" }

type Route interface{ Path() string }

type smtp struct{}

func newMailer() smtp { return smtp{} }

func (smtp) Send(_ context.Context, to ...string) (string, error) { return strings.Join(to, "+"), nil }

// Even and Odd are a func and a record in a knot.
type (
	Even func(n int) bool
	Odd  struct{ Is func(n int) bool }
)

func newEven(odd Odd) Even { return func(n int) bool { return n == 0 || odd.Is(n-1) } }
func NewOdd(even Even) Odd { return Odd{func(n int) bool { return n != 0 && even(n-1) }} }

type Search interface {
	Count(ctx context.Context) (int, error)
}

type search struct{}

func NewSearch(t *Trace) (Search, func() error, error) {
	t.add("build search")
	return search{}, func() error { t.add("close search"); return nil }, nil
}

func (search) Count(context.Context) (int, error) { return 7, nil }

type Report struct{}

func NewReport(t *Trace) (*Report, func(context.Context) error) {
	t.add("build report")
	return &Report{}, func(context.Context) error { t.add("close report"); return nil }
}

type Exporter struct {
	Report dep.Lazy[*Report]
	DB     *DB
}

func NewExporter(report dep.Lazy[*Report], e dep.Env) *Exporter {
	return &Exporter{report, dep.Get[*DB](e)}
}

type Box[T any] struct{ Items []T }

func NewBox[T any]() *Box[T] { return &Box[T]{} }

type Handlers struct {
	Signup *Signup
	Users  *Users `dep:"-"`
}

type Admin struct{ App *App }

func NewAdmin(app *App) Admin { return Admin{app} }

type Worker struct{ trace *Trace }

func NewWorker(t *Trace) *Worker { return &Worker{t} }

func (w *Worker) Run(context.Context) error { w.trace.add("run worker"); return nil }

type Server struct{ trace *Trace }

func NewServer(t *Trace) *Server { return &Server{t} }

func (s *Server) Serve() error { s.trace.add("run server"); return nil }
func (s *Server) Stop()        { s.trace.add("stop server") }

type Queue struct{ trace *Trace }

func NewQueue(t *Trace) *Queue { return &Queue{t} }

func (q *Queue) Shutdown(context.Context) error { q.trace.add("close queue"); return nil }

type Session struct {
	User  string
	DB    *DB
	trace *Trace
}

func NewSession(user string, db *DB, t *Trace) *Session { return &Session{user, db, t} }

func (s *Session) Close() { s.trace.add("close session") }
