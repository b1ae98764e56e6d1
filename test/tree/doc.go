// Package tree tests the repository itself: which package may import which, and
// that the manual quotes code that compiles.
package tree
