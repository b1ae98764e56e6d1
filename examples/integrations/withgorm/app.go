// Package withgorm runs gorm in knot's transactions.
package withgorm

//go:generate go tool depgen

import (
	"context"
	"database/sql"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
)

// Session is what repositories ask for, in place of a *gorm.DB. The context finds
// the transaction, so a WithContext with an unrelated one leaves it.
type Session func(ctx context.Context) *gorm.DB

// App signs users up.
//
//dep:env
type App struct {
	DB      *sql.DB       `dep:"input"`
	Gorm    *gorm.DB      `dep:"new=openGorm"`
	Session Session       `dep:"new=newSession,local"`
	Conn    Conn          `dep:"new=newConn,local"` // for newTx alone
	Tx      advice.Advice `dep:"new=newTx"`
	SignUp  SignUp        `dep:"advise=Tx"`
}

func openGorm(db *sql.DB) (*gorm.DB, error) {
	return gorm.Open(postgres.New(postgres.Config{Conn: db}))
}

func newSession(g *gorm.DB) Session { return g.WithContext }

// newTx begins a transaction, and lends a Session that runs in it.
func newTx(db *sql.DB, g *gorm.DB, conn Conn) advice.Advice {
	session := func(ctx context.Context) *gorm.DB {
		s := g.WithContext(ctx)
		s.Statement.ConnPool = &inTransaction{conn}
		return s
	}
	lend := advice.Lease(func(context.Context) (Session, func(error) error, error) { return session, nil, nil })
	return advice.Chain(sqltx.Advice[Conn](db, nil), lend)
}

// Conn is what gorm uses of a *sql.Tx.
type Conn interface {
	gorm.ConnPool
	StmtContext(context.Context, *sql.Stmt) *sql.Stmt
}

func newConn(db *sql.DB) Conn { return pool{db} }

type pool struct{ gorm.ConnPool }

func (pool) StmtContext(_ context.Context, s *sql.Stmt) *sql.Stmt { return s }

// inTransaction is a gorm.Tx, so gorm uses savepoints for its own transactions and
// prepares statements in this one. Only the advice may end it.
type inTransaction struct{ Conn }

func (*inTransaction) Commit() error   { return gorm.ErrInvalidTransaction }
func (*inTransaction) Rollback() error { return gorm.ErrInvalidTransaction }

// A User is a row of the table users.
type User struct {
	ID   int
	Name string
}

// SignUp adds a user, and calls then in the same transaction.
type SignUp func(ctx context.Context, name string, then func(context.Context) error) error

// NewSignUp knows nothing of transactions.
func NewSignUp(db Session) SignUp {
	return func(ctx context.Context, name string, then func(context.Context) error) error {
		if err := db(ctx).Create(&User{Name: name}).Error; err != nil {
			return err
		}
		return then(ctx)
	}
}
