package web

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/knot/knot/examples/shop/internal/order"
)

// Orders is what the API needs of the order service.
type Orders interface {
	Place(ctx context.Context, item string, quantity int) (order.Order, error)
	List(ctx context.Context) ([]order.Order, error)
}

type OrderAPI struct{ orders Orders }

func NewOrderAPI(orders Orders) *OrderAPI { return &OrderAPI{orders} }

func (a *OrderAPI) Register(mux *http.ServeMux) {
	mux.HandleFunc("POST /orders", a.place)
	mux.HandleFunc("GET /orders", a.list)
}

func (a *OrderAPI) place(w http.ResponseWriter, r *http.Request) {
	var wanted order.Order
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<16)).Decode(&wanted); err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	switch placed, err := a.orders.Place(r.Context(), wanted.Item, wanted.Quantity); {
	case errors.Is(err, order.ErrQuantity):
		refuse(w, http.StatusBadRequest, err.Error())
	case errors.Is(err, order.ErrOutOfStock):
		refuse(w, http.StatusConflict, err.Error())
	case err != nil:
		refuse(w, http.StatusInternalServerError, "the order was not placed")
	default:
		reply(w, http.StatusCreated, placed)
	}
}

func (a *OrderAPI) list(w http.ResponseWriter, r *http.Request) {
	orders, err := a.orders.List(r.Context())
	if err != nil {
		refuse(w, http.StatusInternalServerError, "the orders cannot be read")
		return
	}
	reply(w, http.StatusOK, orders)
}
