package order_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/examples/shop/internal/order"
	"github.com/knot/knot/examples/shop/internal/order/ordertest"
)

func TestPlaceTakesFromStock(t *testing.T) {
	stock := new(ordertest.FakeStock)
	orders := order.NewService(new(ordertest.FakeLedger), stock)

	_, err := orders.Place(t.Context(), "rope", 4)
	require.NoError(t, err)

	calls := stock.TakeCalls()
	require.Len(t, calls, 1)
	require.Equal(t, "rope", calls[0].Item)
	require.Equal(t, 4, calls[0].Quantity)
	require.Empty(t, stock.LevelsCalls())
}

func TestPlaceReportsMissingStock(t *testing.T) {
	stock := &ordertest.FakeStock{TakeFunc: func(context.Context, string, int) error { return order.ErrOutOfStock }}

	_, err := order.NewService(new(ordertest.FakeLedger), stock).Place(t.Context(), "rope", 4)
	require.ErrorIs(t, err, order.ErrOutOfStock)
}
