// Request builds a child environment for each HTTP request.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Counter *Counter
	Handler http.Handler `dep:"new=newHandler"`
}

//dep:env
type Request struct {
	*App    `dep:"input"` // the parent
	HTTP    *http.Request `dep:"input"`
	Session *Session
}

func newHandler(app *App) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		req, life, err := NewRequest(r.Context(), app, r)
		if err != nil {
			http.Error(w, "cannot start a session", http.StatusInternalServerError)
			return
		}
		defer func() {
			if err := life.Close(context.WithoutCancel(r.Context())); err != nil {
				log.Print(err)
			}
		}()
		req.Session.Serve(w)
	})
}

// A Counter is shared by all requests.
type Counter struct{ atomic.Int64 }

func NewCounter() *Counter { return &Counter{} }

// A Session lives as long as one request.
type Session struct {
	number int64
	path   string
}

func NewSession(c *Counter, r *http.Request) *Session { return &Session{c.Add(1), r.URL.Path} }

func (s *Session) Serve(w http.ResponseWriter) {
	fmt.Println("session", s.number, "serves", s.path)
	w.WriteHeader(http.StatusNoContent)
}

func (s *Session) Close() { fmt.Println("session", s.number, "ends") }

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx)
	if err != nil {
		log.Fatal(err)
	}
	for _, path := range []string{"/rope", "/twine"} {
		app.Handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, path, nil))
	}
	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}
