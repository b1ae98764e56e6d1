// Package ready tells a load balancer whether to send requests here.
//
// It takes two components: the HTTP server needs the Probe, and the Gate that
// sets the Probe comes after the servers.
package ready

import (
	"context"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/knot/knot/examples/service/internal/config"
	"github.com/knot/knot/examples/service/internal/journal"
)

// A Probe is the readiness endpoint.
type Probe struct{ ready atomic.Bool }

// NewProbe returns a Probe that fails until its Gate starts.
func NewProbe() *Probe { return &Probe{} }

func (p *Probe) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	if !p.ready.Load() {
		http.Error(w, "not ready", http.StatusServiceUnavailable)
	}
}

// A Gate makes a Probe succeed from Start until Stop.
type Gate struct {
	probe   *Probe
	delay   time.Duration
	journal *journal.Journal
	log     *slog.Logger
}

// NewGate returns the Gate of probe.
func NewGate(cfg config.Config, probe *Probe, journal *journal.Journal, log *slog.Logger) *Gate {
	return &Gate{probe: probe, delay: cfg.DrainDelay, journal: journal, log: log}
}

// Start asks for requests.
func (g *Gate) Start() {
	g.probe.ready.Store(true)
	g.journal.Record("up")
	g.log.Info("ready")
}

// Stop fails the probe and then waits, because a load balancer goes on sending
// requests until it has noticed.
func (g *Gate) Stop(ctx context.Context) {
	g.probe.ready.Store(false)
	g.journal.Record("down")
	g.log.Info("stopping", "delay", g.delay)
	select {
	case <-time.After(g.delay):
	case <-ctx.Done():
	}
}
