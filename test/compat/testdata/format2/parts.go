package format2

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/test/compat/testdata/frozen"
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
	DSN     DSN
	Port    Port
	Verbose bool
}

type (
	DSN  string
	Port string
)

var ErrOffline = errors.New("offline")

type Pool struct{}

func newPool(t *Trace) (*Pool, func()) { return &Pool{}, func() { t.add("close pool") } }

type DB struct {
	DSN   DSN
	trace *Trace
}

func NewDB(ctx context.Context, dsn DSN, _ *Pool, t *Trace) (*DB, error) {
	if dsn == "offline" {
		return nil, ErrOffline
	}
	return &DB{dsn, t}, ctx.Err()
}

func (db *DB) Close() error { db.trace.add("close db"); return nil }

func migrate(db *DB) error { db.trace.add("migrate"); return nil }

func audit(t *Trace) advice.Advice {
	return func(m advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			t.add("call " + m.Component + "." + m.Name)
			return next(ctx, call)
		}
	}
}

type Users struct{ db *DB }

func NewUsers(db *DB) *Users { db.trace.add("build users"); return &Users{db} }

func (u *Users) Find(id int) string { return string(u.db.DSN) }

type Finder interface{ Find(id int) string }

type smtp struct{}

func newMailer() smtp { return smtp{} }

func (smtp) Send(_ context.Context, to ...string) (string, error) { return strings.Join(to, "+"), nil }

type signer struct{ next Mailer }

func signed(next Mailer) Mailer { return signer{next} }

func (s signer) Send(ctx context.Context, to ...string) (string, error) {
	text, err := s.next.Send(ctx, to...)
	return text + ", signed", err
}

func checked(next Mailer, t *Trace) (Mailer, error) { t.add("check mailer"); return next, nil }

// An override replaces the Clock, which leaves the Zone spare, and another the
// binding of the wall as a Timer.
type (
	Clock string
	Zone  string
	Timer interface{ Now() string }
	wall  string
	fixed struct{}
)

func NewZone() Zone           { return "zone" }
func newSlowClock(Zone) Clock { return "slow" }
func newFixedClock() Clock    { return "fixed" }
func newWall() wall           { return "wall" }
func (w wall) Now() string    { return string(w) }
func newFixedWall() Timer     { return fixed{} }
func (fixed) Now() string     { return "noon" }

type SignupDeps struct {
	Users Finder
	Timer Timer
	Debug *Debug `dep:"optional"`
}

type Signup struct{ SignupDeps }

func NewSignup(deps SignupDeps) *Signup { return &Signup{deps} }

func (*Signup) Path() string { return "/signup" }

type Debug struct{ _ int }

func NewDebug() *Debug { return &Debug{} }

func (*Debug) Path() string { return "/debug" }

type Route interface{ Path() string }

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

func NewReport(t *Trace) *Report { t.add("build report"); return &Report{} }

type Exporter struct {
	Report dep.Lazy[*Report]
	DB     *DB
}

func NewExporter(report dep.Lazy[*Report], e dep.Env) *Exporter {
	return &Exporter{report, dep.Get[*DB](e)}
}

type Handlers struct{ Signup *Signup }

type Admin struct{ App *App }

func NewAdmin(app *App) Admin { return Admin{app} }

type Cron struct{ trace *Trace }

func NewCron(t *Trace) *Cron { return &Cron{t} }

func (c *Cron) Start(db *DB) { c.trace.add("start cron on " + string(db.DSN)) }

func (c *Cron) Stop() context.Context {
	c.trace.add("stop cron")
	stopped, cancel := context.WithCancel(context.Background())
	cancel()
	return stopped
}

type Server struct{ trace *Trace }

func NewServer(t *Trace) *Server { return &Server{t} }

func (s *Server) Serve(port Port) error { s.trace.add("serve on " + string(port)); return nil }
func (s *Server) Halt()                 { s.trace.add("halt server") }

type Queue struct{ trace *Trace }

func NewQueue(t *Trace) *Queue { return &Queue{t} }

func (q *Queue) Len() int { return 3 }
func (q *Queue) Close()   { q.trace.add("close queue") }

type Inbox interface{ Len() int }

type Visit struct {
	Users frozen.Finder
	DB    *frozen.DB
}

func NewVisit(users frozen.Finder, app *frozen.App) *Visit { return &Visit{users, app.Primary} }

func databaseOf(v *Visit) *frozen.DB { return v.DB }
