// Package web is the shop's HTTP interface.
package web

import (
	"context"
	"encoding/json"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/knot/knot/examples/shop/internal/config"
)

// A Route is a group of handlers.
type Route interface{ Register(*http.ServeMux) }

type Server struct {
	http *http.Server
	log  *slog.Logger
}

func NewServer(cfg config.HTTP, routes []Route, log *slog.Logger) *Server {
	mux := http.NewServeMux()
	for _, route := range routes {
		route.Register(mux)
	}
	return &Server{&http.Server{Addr: cfg.Addr, Handler: mux, ReadHeaderTimeout: 10 * time.Second}, log}
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.http.Handler.ServeHTTP(w, r) }

// Serve listens and serves until Shutdown.
func (s *Server) Serve() error {
	listener, err := net.Listen("tcp", s.http.Addr)
	if err != nil {
		return err
	}
	s.log.Info("listening", "addr", listener.Addr())
	return s.http.Serve(listener)
}

// Shutdown waits for the requests in flight.
func (s *Server) Shutdown(ctx context.Context) error {
	defer s.log.Info("server stopped")
	return s.http.Shutdown(ctx)
}

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone if this fails
}

func refuse(w http.ResponseWriter, status int, reason string) {
	reply(w, status, map[string]string{"error": reason})
}
