// Package config holds the shop's settings. Each part has a type of its own, so
// a constructor asks for just the part that it needs.
package config

import (
	"errors"
	"flag"
	"log/slog"
	"time"
)

type Config struct {
	HTTP     HTTP
	DB       DB
	Log      Log
	Shipping Shipping
}

type (
	HTTP     struct{ Addr string }
	DB       struct{ Path string }
	Log      struct{ Level slog.Level }
	Shipping struct{ Every time.Duration }
)

// Parse reads the command line. It exits on a wrong flag.
func Parse(args []string) Config {
	var c Config
	flags := flag.NewFlagSet("shop", flag.ExitOnError)
	flags.StringVar(&c.HTTP.Addr, "addr", "127.0.0.1:8080", "address to listen on")
	flags.StringVar(&c.DB.Path, "db", "shop.db", "SQLite file")
	flags.TextVar(&c.Log.Level, "log", slog.LevelInfo, "lowest level to log")
	flags.DurationVar(&c.Shipping.Every, "ship-every", 5*time.Second, "time between shipments")
	_ = flags.Parse(args) // it has exited if there was an error
	return c
}

// Validate is called before any constructor runs.
func (c Config) Validate() error {
	var errs []error
	if c.DB.Path == "" {
		errs = append(errs, errors.New("-db is empty"))
	}
	if c.Shipping.Every <= 0 {
		errs = append(errs, errors.New("-ship-every is not positive"))
	}
	return errors.Join(errs...)
}
