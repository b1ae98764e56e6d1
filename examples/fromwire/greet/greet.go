// Package greet greets users by name. It knows nothing of knot.
package greet

import (
	"context"

	"github.com/google/wire"
)

// Set provides a *Service, given Users.
var Set = wire.NewSet(wire.Value(Greeting("Hello")), wire.Struct(new(Service), "*"))

// Users is what the service needs of a database.
type Users interface {
	Name(ctx context.Context, id int) (string, error)
}

// A Greeting comes before the name.
type Greeting string

// A Service greets users.
type Service struct {
	Users    Users
	Greeting Greeting
}

// Greet returns the greeting for one user.
func (s *Service) Greet(ctx context.Context, id int) (string, error) {
	name, err := s.Users.Name(ctx, id)
	if err != nil {
		return "", err
	}
	return string(s.Greeting) + ", " + name, nil
}
