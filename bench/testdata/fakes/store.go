// Package store has interfaces of the kind that a service's tests fake.
package store

import (
	"context"
	"database/sql"
	"io"
	"net/http"
	"time"
)

type User struct {
	ID    int64
	Email string
	Seen  sql.NullTime
}

type Users interface {
	Get(ctx context.Context, id int64) (*User, error)
	ByEmail(ctx context.Context, email string) (*User, error)
	List(ctx context.Context, offset, limit int) ([]*User, error)
	Count(ctx context.Context) (int, error)
	Create(ctx context.Context, user *User) error
	Update(ctx context.Context, id int64, change func(*User) error) error
	Delete(ctx context.Context, ids ...int64) error
	Touch(ctx context.Context, tx *sql.Tx, id int64, at time.Time) error
	Export(ctx context.Context, w io.Writer) error
	Close() error
}

type Authenticator interface {
	Authenticate(r *http.Request) (*User, error)
}
