package main

import (
	"database/sql"
	"log/slog"
	"os"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/env"
	"github.com/knot/knot/examples/shop/internal/config"
	"github.com/knot/knot/examples/shop/internal/order"
	"github.com/knot/knot/examples/shop/internal/ship"
	"github.com/knot/knot/examples/shop/internal/store"
	"github.com/knot/knot/examples/shop/internal/web"
)

//go:generate go tool depgen

// App is the whole service.
//
//dep:env use=providers
type App struct {
	Config config.Config `dep:"input,fields"`
	Log    *slog.Logger

	Storage

	Logging advice.Advice `dep:"new=advice.Log"`
	Retry   advice.Advice `dep:"new=retryWhenBusy"`

	Orders  *order.Service `dep:"advise=Logging,advise=Retry,advise=Tx"`
	Shipper *ship.Worker   `dep:"run"`

	OrderAPI *web.OrderAPI
	StockAPI *web.StockAPI
	Health   *web.Health
	Checks   map[string]web.Pinger `dep:"all"`
	Routes   []web.Route           `dep:"all"`
	Server   *web.Server           `dep:"run=Serve"`
}

var providers = env.Provide(newLogger)

// Storage is the database and what is kept in it.
//
//dep:module use=storageProviders
type Storage struct {
	DB *sql.DB
	// Q is the pool, or beneath a call that Tx advises, that call's transaction.
	Q  store.Querier `dep:"from=DB,local"`
	Tx advice.Advice `dep:"new=transactions"`

	Ledger order.Ledger
	Stock  order.Stock
}

var storageProviders = env.Provide(store.Open, store.NewLedger, store.NewStock)

func newLogger(cfg config.Log) *slog.Logger {
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: cfg.Level}))
}

func retryWhenBusy() advice.Advice {
	return advice.Retry(advice.RetryPolicy{Attempts: 5, If: store.IsBusy})
}

func transactions(db *sql.DB) advice.Advice {
	return advice.When(advice.Match("Place"), sqltx.Advice[store.Querier](db, nil))
}
