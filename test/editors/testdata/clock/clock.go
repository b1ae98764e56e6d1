// Package clock is one that app.go does not import.
package clock

type Clock struct{}

func New() *Clock { return &Clock{} }
