package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"time"
)

type Config struct {
	Addr string
	File string
}

func (c Config) Validate() error {
	if c.File == "" {
		return errors.New("name a file with -file")
	}
	return nil
}

type Notes interface {
	Add(ctx context.Context, text string) error
}

// FileNotes keeps one note to a line.
type FileNotes struct{ file *os.File }

func OpenNotes(cfg Config) (*FileNotes, error) {
	file, err := os.OpenFile(cfg.File, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return nil, err
	}
	return &FileNotes{file}, nil
}

func (n *FileNotes) Add(_ context.Context, text string) error {
	_, err := fmt.Fprintf(n.file, "%q\n", text)
	return err
}

func (n *FileNotes) Close() error { return n.file.Close() }

type API struct{ notes Notes }

func NewAPI(notes Notes) *API { return &API{notes} }

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1024))
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
	} else if a.notes.Add(r.Context(), string(text)) != nil {
		w.WriteHeader(http.StatusInternalServerError)
	}
}

func newServer(cfg Config, handler http.Handler) *http.Server {
	return &http.Server{Addr: cfg.Addr, Handler: handler, ReadHeaderTimeout: 5 * time.Second}
}

func newLogger() *slog.Logger { return slog.Default() }
