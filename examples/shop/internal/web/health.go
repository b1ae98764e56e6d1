package web

import (
	"context"
	"net/http"
)

// A Pinger is a component that can tell whether it works.
type Pinger interface{ PingContext(context.Context) error }

type Health struct{ checks map[string]Pinger }

func NewHealth(checks map[string]Pinger) *Health { return &Health{checks} }

func (h *Health) Register(mux *http.ServeMux) {
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, r *http.Request) {
		status, report := http.StatusOK, map[string]string{}
		for name, check := range h.checks {
			if report[name] = "ok"; check.PingContext(r.Context()) != nil {
				status, report[name] = http.StatusServiceUnavailable, "failing"
			}
		}
		reply(w, status, report)
	})
}
