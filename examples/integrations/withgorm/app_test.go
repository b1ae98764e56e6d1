package withgorm

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorm.io/gorm"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/integrations/internal/pgtest"
)

var errDeclined = errors.New("declined")

func open(t *testing.T) *App {
	db, err := sql.Open("pgx", pgtest.URL(t, "create table users (id serial primary key, name text)"))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return envtest.New[App](t, env.Value(db))
}

func names(t *testing.T, db *gorm.DB) (all []string) {
	require.NoError(t, db.Model(&User{}).Order("id").Pluck("name", &all).Error)
	return all
}

func TestSignUp(t *testing.T) {
	app := open(t)
	assert.Same(t, errDeclined, app.SignUp(t.Context(), "declined", func(context.Context) error { return errDeclined }))
	assert.NoError(t, app.SignUp(t.Context(), "first", func(ctx context.Context) error {
		assert.Equal(t, []string{"first"}, names(t, app.Session(ctx)))
		assert.Empty(t, names(t, app.Session(t.Context())))
		return app.SignUp(ctx, "second", func(context.Context) error { return nil })
	}))
	assert.Equal(t, []string{"first", "second"}, names(t, app.Gorm))
}

func TestPreparedStatementsStayInTheTransaction(t *testing.T) {
	app := open(t)
	for _, outcome := range []error{errDeclined, nil, errDeclined} {
		assert.Equal(t, outcome, app.SignUp(t.Context(), "first", func(ctx context.Context) error {
			require.NoError(t, app.Session(ctx).Session(&gorm.Session{PrepareStmt: true}).Create(&User{Name: "second"}).Error)
			return outcome
		}))
	}
	assert.Equal(t, []string{"first", "second"}, names(t, app.Gorm))
}

func TestOnlyTheAdviceCommits(t *testing.T) {
	app := open(t)
	err := app.SignUp(t.Context(), "early", func(ctx context.Context) error { return app.Session(ctx).Commit().Error })
	assert.ErrorIs(t, err, gorm.ErrInvalidTransaction)
	assert.Empty(t, names(t, app.Gorm))
}

func TestGormKeepsItsOwnTransactions(t *testing.T) {
	app := open(t)
	failOwn := func(ctx context.Context) error {
		assert.Same(t, errDeclined, app.Session(ctx).Transaction(func(tx *gorm.DB) error {
			require.NoError(t, tx.Create(&User{Name: "declined"}).Error)
			return errDeclined
		}))
		return nil
	}
	assert.NoError(t, failOwn(t.Context()))
	assert.NoError(t, app.SignUp(t.Context(), "kept", failOwn))
	assert.Equal(t, []string{"kept"}, names(t, app.Gorm))
}
