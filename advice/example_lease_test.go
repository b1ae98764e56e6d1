package advice_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
)

type Publish func(ctx context.Context, event string)

type Order func(ctx context.Context, item string) error

type Shop struct {
	Publish Publish `dep:"local"`
	Outbox  advice.Advice
	Order   Order `dep:"advise=Outbox"`
}

// newOutbox holds back the events of a call, and publishes them if it succeeds.
func newOutbox(publish Publish) advice.Advice {
	return advice.Lease(func(ctx context.Context) (Publish, func(error) error, error) {
		var held []string
		hold := func(_ context.Context, event string) { held = append(held, event) }
		return hold, func(outcome error) error {
			if outcome == nil {
				for _, event := range held {
					publish(ctx, event)
				}
			}
			return nil
		}, nil
	})
}

func newOrder(publish Publish) Order {
	return func(ctx context.Context, item string) error {
		publish(ctx, "ordered "+item)
		if item == "unicorn" {
			return errors.New("out of stock")
		}
		return nil
	}
}

func ExampleLease() {
	ctx := context.Background()
	shop, _, err := env.FixEnv[Shop](ctx,
		env.Value[Publish](func(_ context.Context, event string) { fmt.Println("published:", event) }),
		env.Provide(newOutbox, newOrder))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(shop.Order(ctx, "tea"))
	fmt.Println(shop.Order(ctx, "unicorn"))
	// Output:
	// published: ordered tea
	// <nil>
	// out of stock
}
