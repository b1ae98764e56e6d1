package store

import (
	"context"
	"database/sql"

	"github.com/knot/knot/examples/shop/internal/order"
)

// Stock implements order.Stock.
type Stock struct{ q Querier }

func NewStock(q Querier) *Stock { return &Stock{q} }

func (s *Stock) Take(ctx context.Context, item string, quantity int) error {
	result, err := s.q.ExecContext(ctx, `UPDATE stock SET quantity = quantity - ?1 WHERE item = ?2 AND quantity >= ?1`, quantity, item)
	if err != nil {
		return err
	}
	changed, err := result.RowsAffected()
	if err == nil && changed == 0 {
		return order.ErrOutOfStock
	}
	return err
}

func (s *Stock) Levels(ctx context.Context) (map[string]int, error) {
	levels := map[string]int{}
	err := each(ctx, s.q, `SELECT item, quantity FROM stock`, func(row *sql.Rows) error {
		var item string
		var quantity int
		err := row.Scan(&item, &quantity)
		levels[item] = quantity
		return err
	})
	return levels, err
}
