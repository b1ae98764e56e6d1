package main

import (
	"context"
	"io"

	"github.com/knot/knot/env"
)

//go:generate go tool depgen

// App holds what all tenants share.
//
//dep:env
type App struct {
	Out     io.Writer `dep:"input"`
	Disk    *Disk
	Tenants *Tenants `dep:"new=newTenants"`
}

// Tenant holds what each has for itself. It sees the components of its parent,
// and never closes them.
//
//dep:env
type Tenant struct {
	*App `dep:"input"`
	ID   TenantID `dep:"input"`

	Ledger  *Ledger
	Billing *Billing
}

// Tenants keeps one environment for each tenant.
type Tenants = env.Keyed[TenantID, *Tenant]

// newTenants takes the whole App, so it is built last and closed first: every
// tenant is gone before what they share is closed.
func newTenants(app *App) *Tenants {
	return env.NewKeyed(func(ctx context.Context, id TenantID) (*Tenant, func(context.Context) error, error) {
		tenant, life, err := NewTenant(ctx, app, id)
		if err != nil {
			return nil, nil, err
		}
		return tenant, life.Close, nil
	})
}
