package web

import (
	"log/slog"
	"net/http"

	"github.com/knot/knot/examples/shop/internal/order"
)

type StockAPI struct {
	stock order.Stock
	log   *slog.Logger
}

func NewStockAPI(stock order.Stock, log *slog.Logger) *StockAPI { return &StockAPI{stock, log} }

func (a *StockAPI) Register(mux *http.ServeMux) {
	mux.HandleFunc("GET /stock", func(w http.ResponseWriter, r *http.Request) {
		levels, err := a.stock.Levels(r.Context())
		if err != nil {
			a.log.Error("reading the stock failed", "error", err)
			refuse(w, http.StatusInternalServerError, "the stock cannot be read")
			return
		}
		reply(w, http.StatusOK, levels)
	})
}
