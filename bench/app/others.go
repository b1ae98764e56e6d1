// Package app holds the environments whose wiring is measured at run time.
package app

import (
	"context"

	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/dep"
)

//go:generate go tool depgen

// Request is a child of five components under a parent of a hundred.
//
//dep:env
type Request struct {
	*App `dep:"input"`
	Scope
}

// Small is a parent of one component.
//
//dep:env
type Small struct{ C0 *parts.C0 }

// SmallRequest is Request under that parent.
//
//dep:env
type SmallRequest struct {
	*Small `dep:"input"`
	Scope
}

// LazyRequest is Request with one component that is built when it is asked for.
//
//dep:env
type LazyRequest struct {
	*App `dep:"input"`

	Session *Session
	User    *User
	Cart    *Cart
	Prices  *Prices
	Page    dep.Lazy[*Page]
}

// Scope is what one request needs.
type Scope struct {
	Session *Session
	User    *User
	Cart    *Cart
	Prices  *Prices
	Page    *Page
}

type (
	Session struct{ C0 *parts.C0 }
	User    struct{ Session *Session }
	Cart    struct{ User *User }
	Prices  struct{ Cart *Cart }
	Page    struct{ Prices *Prices }
)

func NewSession(c *parts.C0) *Session { return &Session{c} }
func NewUser(s *Session) *User        { return &User{s} }
func NewCart(u *User) *Cart           { return &Cart{u} }
func NewPrices(c *Cart) *Prices       { return &Prices{c} }
func NewPage(p *Prices) *Page         { return &Page{p} }

// Calls holds a component that is reached through a stand-in.
//
//dep:env
type Calls struct {
	Adder Adder `dep:"lazy"`
}

// An Adder does next to nothing, so that the call is all there is to measure.
type Adder interface {
	Add(ctx context.Context, a, b int) (int, error)
}

type adder struct{}

func NewAdder() Adder { return &adder{} }

func (*adder) Add(_ context.Context, a, b int) (int, error) { return a + b, nil }

// Job is a child of five components that have work to do at both ends.
//
//dep:env
type Job struct {
	*App `dep:"input"`

	Session *Session
	Conn    *Conn
	Lock    *Lock
	Tx      *Tx `dep:"close=Rollback"`
	Report  *Report
}

type (
	Conn   struct{ Context context.Context }
	Lock   struct{ Session *Session }
	Tx     struct{ Conn *Conn }
	Report struct{ Tx Rollbacker }

	Rollbacker interface{ Rollback() error }
)

func NewConn(ctx context.Context) (*Conn, error) { return &Conn{ctx}, nil }
func NewLock(s *Session) (*Lock, func())         { return &Lock{s}, func() {} }
func NewTx(c *Conn) *Tx                          { return &Tx{c} }
func NewReport(tx Rollbacker) *Report            { return &Report{tx} }

func (*Conn) Close() error  { return nil }
func (*Tx) Rollback() error { return nil }
