// Package ship sends out orders in the background.
package ship

import (
	"context"
	"log/slog"
	"time"

	"github.com/knot/knot/examples/shop/internal/config"
)

// A Ledger is what the worker needs of the orders.
type Ledger interface {
	Ship(ctx context.Context) (int64, error)
}

type Worker struct {
	ledger Ledger
	every  time.Duration
	log    *slog.Logger
}

func NewWorker(cfg config.Shipping, ledger Ledger, log *slog.Logger) *Worker {
	return &Worker{ledger, cfg.Every, log}
}

// Run ships at intervals until ctx ends.
func (w *Worker) Run(ctx context.Context) error {
	defer w.log.Info("shipping stopped")
	ticker := time.NewTicker(w.every)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		if n, err := w.ledger.Ship(ctx); err != nil && ctx.Err() == nil {
			w.log.Error("shipping failed", "error", err)
		} else if n > 0 {
			w.log.Info("shipped", "orders", n)
		}
	}
}
