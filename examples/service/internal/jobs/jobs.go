// Package jobs holds the scheduled work.
package jobs

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/robfig/cron/v3"

	"github.com/knot/knot/examples/service/internal/config"
	"github.com/knot/knot/examples/service/internal/journal"
	"github.com/knot/knot/examples/service/internal/store"
)

// NewCron returns a scheduler with one job, which records the number of notes.
// The job may keep ctx: it ends only when the scheduler has stopped, or has run
// out of time to.
func NewCron(ctx context.Context, cfg config.Config, notes *store.Notes, journal *journal.Journal, log *slog.Logger) (*cron.Cron, error) {
	c := cron.New()
	_, err := c.AddFunc(cfg.Heartbeat, func() {
		count, err := notes.Count(ctx)
		if err != nil {
			log.Error("counting the notes", "err", err)
			return
		}
		journal.Record(fmt.Sprintf("heartbeat notes=%d", count))
		log.Info("heartbeat", "notes", count)
	})
	if err != nil {
		return nil, fmt.Errorf("-heartbeat: %w", err)
	}
	return c, nil
}
