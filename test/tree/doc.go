// Package tree tests the repository itself: which package may import which, and
// that the manual has its examples, from code that compiles.
package tree
