// Package config holds the service's settings.
package config

import (
	"errors"
	"flag"
	"time"
)

// Config is what the command line says.
type Config struct {
	HTTPAddr, RPCAddr   string
	DBPath, JournalPath string

	Jobs      bool
	Heartbeat string

	DrainDelay, ShutdownTimeout time.Duration
}

// Parse reads the command line. It exits on a wrong flag.
func Parse(args []string) Config {
	var c Config
	flags := flag.NewFlagSet("service", flag.ExitOnError)
	flags.StringVar(&c.HTTPAddr, "http", "127.0.0.1:8080", "address of the HTTP server")
	flags.StringVar(&c.RPCAddr, "grpc", "127.0.0.1:9090", "address of the gRPC server")
	flags.StringVar(&c.DBPath, "db", "service.db", "SQLite file")
	flags.StringVar(&c.JournalPath, "journal", "service.journal", "journal file")
	flags.BoolVar(&c.Jobs, "jobs", true, "run the scheduled jobs")
	flags.StringVar(&c.Heartbeat, "heartbeat", "@every 1m", "cron schedule of the heartbeat job")
	flags.DurationVar(&c.DrainDelay, "drain-delay", 2*time.Second, "how long /readyz fails before the servers drain")
	flags.DurationVar(&c.ShutdownTimeout, "shutdown-timeout", 20*time.Second, "time to stop in, the drain delay included")
	_ = flags.Parse(args) // it has exited if there was an error
	return c
}

// Validate is called before any constructor runs.
func (c Config) Validate() error {
	var errs []error
	if c.DBPath == "" {
		errs = append(errs, errors.New("-db is empty"))
	}
	if c.DrainDelay < 0 {
		errs = append(errs, errors.New("-drain-delay is negative"))
	}
	if c.ShutdownTimeout <= c.DrainDelay {
		errs = append(errs, errors.New("-shutdown-timeout leaves no time after -drain-delay"))
	}
	return errors.Join(errs...)
}
