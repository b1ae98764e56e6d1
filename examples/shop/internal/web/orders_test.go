package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/examples/shop/internal/order"
)

//go:generate go tool depgen

//dep:fake Orders

func TestOutOfStockIsAConflict(t *testing.T) {
	orders := &FakeOrders{
		PlaceFunc: func(context.Context, string, int) (order.Order, error) {
			return order.Order{}, order.ErrOutOfStock
		},
	}

	w := httptest.NewRecorder()
	NewOrderAPI(orders).place(w, httptest.NewRequest("POST", "/orders", strings.NewReader(`{"item": "rope"}`)))
	require.Equal(t, http.StatusConflict, w.Code)
}
