package store

import (
	"context"
	"database/sql"

	"github.com/knot/knot/examples/shop/internal/order"
)

// Ledger implements order.Ledger.
type Ledger struct{ q Querier }

func NewLedger(q Querier) *Ledger { return &Ledger{q} }

func (l *Ledger) Add(ctx context.Context, item string, quantity int) (order.Order, error) {
	result, err := l.q.ExecContext(ctx, `INSERT INTO orders (item, quantity) VALUES (?, ?)`, item, quantity)
	if err != nil {
		return order.Order{}, err
	}
	id, err := result.LastInsertId()
	return order.Order{ID: id, Item: item, Quantity: quantity}, err
}

func (l *Ledger) List(ctx context.Context) ([]order.Order, error) {
	orders := []order.Order{}
	err := each(ctx, l.q, `SELECT id, item, quantity, shipped FROM orders ORDER BY id`, func(row *sql.Rows) error {
		var o order.Order
		err := row.Scan(&o.ID, &o.Item, &o.Quantity, &o.Shipped)
		orders = append(orders, o)
		return err
	})
	return orders, err
}

func (l *Ledger) Ship(ctx context.Context) (int64, error) {
	result, err := l.q.ExecContext(ctx, `UPDATE orders SET shipped = 1 WHERE shipped = 0`)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
