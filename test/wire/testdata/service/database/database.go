// Package database opens SQLite through the cgo driver and gorm.
package database

import (
	"database/sql"

	"example.com/service/conf"
	"github.com/google/wire"
	"github.com/mattn/go-sqlite3"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

var Set = wire.NewSet(
	wire.Value(&sqlite3.SQLiteDriver{}),
	Open,
	wire.Bind(new(gorm.ConnPool), new(*sql.DB)),
	NewDialector,
	wire.Value([]gorm.Option{&gorm.Config{Logger: logger.Discard}}),
	gorm.Open,
)

func Open(driver *sqlite3.SQLiteDriver, c *conf.Database) (*sql.DB, func(), error) {
	sql.Register("service", driver)
	db, err := sql.Open("service", c.DSN)
	if err != nil {
		return nil, nil, err
	}
	db.SetMaxOpenConns(1)
	return db, func() { db.Close() }, nil
}

func NewDialector(pool gorm.ConnPool) gorm.Dialector {
	return sqlite.New(sqlite.Config{Conn: pool})
}
