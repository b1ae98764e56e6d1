package api

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/knot/knot/examples/service/internal/ready"
)

// NewHTTPServer returns a server for POST /notes and GET /readyz.
func NewHTTPServer(store Store, probe *ready.Probe, log *slog.Logger) *http.Server {
	mux := http.NewServeMux()
	mux.Handle("POST /notes", addNote(store, log))
	mux.Handle("GET /readyz", probe)
	return &http.Server{
		Handler:     http.MaxBytesHandler(mux, maxRequest),
		ReadTimeout: 10 * time.Second, // so that a slow client cannot use up the time to drain
		IdleTimeout: time.Minute,
	}
}

func addNote(store Store, log *slog.Logger) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		text, err := io.ReadAll(r.Body)
		if err != nil {
			http.Error(w, "the note is too long or incomplete", http.StatusBadRequest)
			return
		}
		id, err := store.Add(r.Context(), string(text))
		if err != nil {
			log.Error("adding a note", "err", err)
			http.Error(w, "cannot add the note", http.StatusInternalServerError)
			return
		}
		w.WriteHeader(http.StatusCreated)
		fmt.Fprintln(w, id)
	}
}
