// Cycle has two components that call each other, tied by a lazy interface.
package main

import (
	"context"
	"fmt"
	"log"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Orders  *Orders
	Billing Billing `dep:"lazy"`
}

type Billing interface {
	Charge(ctx context.Context, order int) error
}

type Orders struct{ billing Billing }

func NewOrders(b Billing) *Orders  { return &Orders{b} }
func NewBilling(o *Orders) Billing { return &billing{o} }

func (o *Orders) Place(ctx context.Context, order int) error { return o.billing.Charge(ctx, order) }
func (o *Orders) MarkPaid(order int)                         { fmt.Println("order", order, "is paid") }

type billing struct{ orders *Orders }

func (b *billing) Charge(_ context.Context, order int) error {
	b.orders.MarkPaid(order)
	return nil
}

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx)
	if err != nil {
		log.Fatal(err)
	}
	if err := app.Orders.Place(ctx, 7); err != nil {
		log.Print(err)
	}
	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}
