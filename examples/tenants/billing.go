package main

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

type TenantID string

// A Disk stands for the storage that outlasts a tenant's environment.
type Disk struct {
	out      io.Writer
	balances sync.Map // TenantID to int64
}

func NewDisk(out io.Writer) *Disk { return &Disk{out: out} }

func (d *Disk) Close() { fmt.Fprintln(d.out, "disk: closed") }

// A Ledger holds one tenant's balance in memory, and saves it when it is closed.
type Ledger struct {
	id      TenantID
	disk    *Disk
	balance atomic.Int64
}

func NewLedger(id TenantID, disk *Disk) *Ledger {
	l := &Ledger{id: id, disk: disk}
	if saved, ok := disk.balances.Load(id); ok {
		l.balance.Store(saved.(int64))
	}
	fmt.Fprintf(disk.out, "%s: opened at %d\n", id, l.balance.Load())
	return l
}

func (l *Ledger) Close() {
	l.disk.balances.Store(l.id, l.balance.Load())
	fmt.Fprintf(l.disk.out, "%s: saved at %d\n", l.id, l.balance.Load())
}

type Billing struct{ ledger *Ledger }

func NewBilling(ledger *Ledger) *Billing { return &Billing{ledger} }

// Charge adds to the balance, and returns the new one.
func (b *Billing) Charge(amount int64) int64 { return b.ledger.balance.Add(amount) }
