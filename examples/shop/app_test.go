package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/shop/internal/config"
	"github.com/knot/knot/examples/shop/internal/order"
	"github.com/knot/knot/examples/shop/internal/order/ordertest"
	"github.com/knot/knot/examples/shop/internal/ship"
	"github.com/knot/knot/examples/shop/internal/web"
)

func TestPlaceWithoutDatabase(t *testing.T) {
	t.Parallel()
	ledger := &ordertest.FakeLedger{AddFunc: func(context.Context, string, int) (order.Order, error) {
		return order.Order{ID: 7}, nil
	}}
	stock := new(ordertest.FakeStock)

	// This needs no database, and so no configuration.
	orders := envtest.Get[*order.Service, App](t, env.Replace[order.Ledger](ledger), env.Replace[order.Stock](stock))

	placed, err := orders.Place(t.Context(), "rope", 1)
	require.NoError(t, err)
	require.EqualValues(t, 7, placed.ID)
	require.Len(t, stock.TakeCalls(), 1)
}

// onDisk gives a test a database of its own, and no log.
func onDisk(t *testing.T, flags ...string) env.Option {
	cfg := config.Parse(append(flags, "-db", filepath.Join(t.TempDir(), "shop.db")))
	return env.Group(env.Value(cfg), env.Replace(slog.New(slog.DiscardHandler)))
}

func request(app *App, method, path, body string) (int, string) {
	w := httptest.NewRecorder()
	app.Server.ServeHTTP(w, httptest.NewRequest(method, path, strings.NewReader(body)))
	return w.Code, strings.TrimSpace(w.Body.String())
}

func TestOrderTakesStock(t *testing.T) {
	t.Parallel()
	var calls advice.Recorder
	app := envtest.New[App](t, onDisk(t), env.Advise[web.Orders](calls.Advice))

	status, _ := request(app, "POST", "/orders", `{"item": "rope", "quantity": 4}`)
	require.Equal(t, http.StatusCreated, status)
	require.Equal(t, []any{"rope", 4}, calls.Calls()[0].Args)
	_, stock := request(app, "GET", "/stock", "")
	require.JSONEq(t, `{"rope": 6, "twine": 3}`, stock)
}

func TestOrderPassesThroughEachLayer(t *testing.T) {
	t.Parallel()
	var calls advice.Recorder
	app := envtest.New[App](t, onDisk(t), env.AdviseAll(calls.Advice))

	request(app, "POST", "/orders", `{"item": "rope", "quantity": 1}`)
	var methods []string
	for _, call := range calls.Calls() {
		methods = append(methods, call.Method.Name)
	}
	require.Subset(t, methods, []string{"Place", "Add", "Take", "ExecContext"})
}

//dep:fake web.Orders

func TestFakeOrdersNeedNoDatabase(t *testing.T) {
	t.Parallel()
	orders := &FakeOrders{PlaceFunc: func(context.Context, string, int) (order.Order, error) {
		return order.Order{ID: 7}, nil
	}}
	noTx := env.At("Tx", env.Replace(advice.Chain()))
	quiet := env.Replace(slog.New(slog.DiscardHandler))

	placed, err := envtest.Get[web.Orders, App](t, env.Replace[web.Orders](orders), noTx, quiet).Place(t.Context(), "rope", 1)
	require.NoError(t, err)
	require.EqualValues(t, 7, placed.ID)
}

func TestFailedOrderLeavesNoRow(t *testing.T) {
	t.Parallel()
	broken := &ordertest.FakeStock{TakeFunc: func(context.Context, string, int) error { return errors.New("broken") }}
	app := envtest.New[App](t, onDisk(t), env.Replace[order.Stock](broken))

	status, _ := request(app, "POST", "/orders", `{"item": "rope", "quantity": 1}`)
	require.Equal(t, http.StatusInternalServerError, status)
	_, orders := request(app, "GET", "/orders", "")
	require.Equal(t, "[]", orders)
}

func TestWorkerKeepsShipping(t *testing.T) {
	t.Parallel()
	ledger := new(ordertest.FakeLedger)
	envtest.Start[App](t, onDisk(t, "-ship-every", "1ms"), env.Only[*ship.Worker](), env.Replace[order.Ledger](ledger))

	require.Eventually(t, func() bool { return len(ledger.ShipCalls()) >= 3 }, time.Minute, time.Millisecond)
}

func TestListenErrorStopsTheService(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, taken.Close()) }()
	app, life, err := env.FixEnv[App](t.Context(), onDisk(t, "-addr", taken.Addr().String()))
	require.NoError(t, err)

	var failure *net.OpError
	require.ErrorAs(t, life.Run(t.Context()), &failure)
	require.ErrorContains(t, app.DB.Ping(), "closed")
}
