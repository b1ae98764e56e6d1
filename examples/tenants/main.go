// Tenants keeps one child environment for each tenant in an env.Keyed. Each is
// built at its tenant's first request, and closed when it is evicted or the
// application ends.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
)

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(
		charge(ctx, app, "north", 10),
		charge(ctx, app, "south", 5),
		charge(ctx, app, "north", 20),
		app.Tenants.Evict(ctx, "north"),
		charge(ctx, app, "north", 1), // builds it again
		app.Tenants.Evict(ctx, "south"),
		life.Close(ctx),
	)
	if err != nil {
		log.Fatal(err)
	}
}

// charge serves one request. Its tenant stays open until it has released it.
func charge(ctx context.Context, app *App, id TenantID, amount int64) error {
	tenant, release, err := app.Tenants.Acquire(ctx, id)
	if err != nil {
		return err
	}
	defer release()
	_, err = fmt.Fprintf(app.Out, "%s: charged %d, owes %d\n", id, amount, tenant.Billing.Charge(amount))
	return err
}
