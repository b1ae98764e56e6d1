// Package order holds the shop's rules.
package order

import (
	"context"
	"errors"
	"fmt"
)

var (
	ErrQuantity   = errors.New("the quantity must be positive")
	ErrOutOfStock = errors.New("out of stock")
)

type Order struct {
	ID       int64  `json:"id"`
	Item     string `json:"item"`
	Quantity int    `json:"quantity"`
	Shipped  bool   `json:"shipped"`
}

// A Ledger keeps orders.
type Ledger interface {
	Add(ctx context.Context, item string, quantity int) (Order, error)
	List(ctx context.Context) ([]Order, error)
	// Ship marks the open orders as shipped, and returns their number.
	Ship(ctx context.Context) (int64, error)
}

// Stock counts what can be sold.
type Stock interface {
	// Take fails with ErrOutOfStock if there is not enough.
	Take(ctx context.Context, item string, quantity int) error
	Levels(ctx context.Context) (map[string]int, error)
}

type Service struct {
	ledger Ledger
	stock  Stock
}

func NewService(ledger Ledger, stock Stock) *Service { return &Service{ledger, stock} }

// Place records an order and takes it from the stock. Its caller makes the two
// one transaction.
func (s *Service) Place(ctx context.Context, item string, quantity int) (Order, error) {
	if quantity <= 0 {
		return Order{}, ErrQuantity
	}
	order, err := s.ledger.Add(ctx, item, quantity)
	if err != nil {
		return Order{}, err
	}
	if err := s.stock.Take(ctx, item, quantity); err != nil {
		return Order{}, fmt.Errorf("take %d of %q: %w", quantity, item, err)
	}
	return order, nil
}

func (s *Service) List(ctx context.Context) ([]Order, error) { return s.ledger.List(ctx) }
