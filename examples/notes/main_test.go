package main

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

//dep:fake Notes

func TestFullDisk(t *testing.T) {
	full := &FakeNotes{AddFunc: func(context.Context, string) error { return errors.New("disk full") }}
	api := envtest.Get[*API, App](t, env.Replace[Notes](full))

	w := httptest.NewRecorder()
	api.ServeHTTP(w, httptest.NewRequest("POST", "/", strings.NewReader("buy rope")))
	if w.Code != http.StatusInternalServerError {
		t.Errorf("got status %d", w.Code)
	}
}
