// Package wire compares depgen with the google/wire command, which this module
// has as a tool. It holds tests only.
package wire
