package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"sync"
	"time"
)

type Config struct{ Addr, File string }

func (c Config) Validate() error {
	if c.File == "" {
		return errors.New("no file for the notes")
	}
	return nil
}

// A Notebook keeps notes in memory until it is saved.
type Notebook struct {
	file string

	mu    sync.Mutex // guards lines
	lines []byte
}

func NewNotebook(cfg Config) (*Notebook, error) {
	lines, err := os.ReadFile(cfg.File)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	return &Notebook{file: cfg.File, lines: lines}, nil
}

func (n *Notebook) Add(_ context.Context, text string) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.lines = fmt.Appendf(n.lines, "%q\n", text)
	return nil
}

func (n *Notebook) Save() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return os.WriteFile(n.file, n.lines, 0o600)
}

// Notes is what the API needs of a notebook.
type Notes interface {
	Add(ctx context.Context, text string) error
}

type API struct {
	notes Notes
	log   *slog.Logger
}

func NewAPI(notes Notes, log *slog.Logger) *API {
	return &API{notes, log}
}

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1024))
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	if err := a.notes.Add(r.Context(), string(text)); err != nil {
		a.log.Error("note lost", "error", err)
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	a.log.Info("note added", "bytes", len(text))
}

func newAudit(log *slog.Logger) *slog.Logger {
	return log.With("audit", true)
}

func newServer(cfg Config, handler http.Handler) *http.Server {
	return &http.Server{Addr: cfg.Addr, Handler: handler, ReadHeaderTimeout: 5 * time.Second}
}
