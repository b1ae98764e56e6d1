// Package site has the components of a small web service. The commands before and
// after wire them with fx and with knot, and this package knows of neither.
package site

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"
)

type Config struct{ Addr string }

// A Store stands for a database: it is of no use until it is migrated, nor once
// it is closed.
type Store struct{ migrated, closed atomic.Bool }

func OpenStore() (*Store, error) { return &Store{}, nil }

func Migrate(s *Store) error {
	s.migrated.Store(true)
	return nil
}

func (s *Store) Greeting() (string, error) {
	switch {
	case s.closed.Load():
		return "", errors.New("the store is closed")
	case !s.migrated.Load():
		return "", errors.New("the store is not migrated")
	}
	return "hello", nil
}

func (s *Store) Close() error {
	s.closed.Store(true)
	return nil
}

// A Route is a handler that knows its path.
type Route interface {
	http.Handler
	Pattern() string
}

type Home struct{ store *Store }

func NewHome(store *Store) *Home { return &Home{store} }
func (*Home) Pattern() string    { return "GET /{$}" }

func (h *Home) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	text, err := h.store.Greeting()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	fmt.Fprint(w, text)
}

type Health struct{}

func NewHealth() *Health        { return &Health{} }
func (*Health) Pattern() string { return "GET /healthz" }

func (*Health) ServeHTTP(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "ok") }

func Listen(cfg Config) (net.Listener, error) { return net.Listen("tcp", cfg.Addr) }

func NewServer(routes []Route) *http.Server {
	mux := http.NewServeMux()
	for _, route := range routes {
		mux.Handle(route.Pattern(), route)
	}
	return &http.Server{Handler: mux, ReadHeaderTimeout: 5 * time.Second}
}
