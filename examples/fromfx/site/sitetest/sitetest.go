// Package sitetest holds both ways of wiring the site to one behaviour.
package sitetest

import (
	"errors"
	"io"
	"net"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/examples/fromfx/site"
)

// Check requires that a started site answers on both routes, and that stop ends
// the server and closes the store.
func Check(t *testing.T, l net.Listener, store *site.Store, stop func() error) {
	for path, want := range map[string]string{"/": "hello", "/healthz": "ok"} {
		got, err := get(l, path)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}

	require.NoError(t, stop())
	_, err := get(l, "/healthz")
	require.Error(t, err)
	_, err = store.Greeting()
	require.EqualError(t, err, "the store is closed")
}

func get(l net.Listener, path string) (string, error) {
	resp, err := http.Get("http://" + l.Addr().String() + path)
	if err != nil {
		return "", err
	}
	body, err := io.ReadAll(resp.Body)
	return string(body), errors.Join(err, resp.Body.Close())
}
