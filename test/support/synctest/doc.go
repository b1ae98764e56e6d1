// Package synctest is testing/synctest for a module whose go line is older than
// that package.
package synctest
