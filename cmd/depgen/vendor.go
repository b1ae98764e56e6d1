//go:build knotvendor

package main

// Nothing builds this file, but go mod vendor reads it: a module that vendors
// depgen as its tool then has the packages that generated code imports.
import _ "github.com/knot/knot/depimpl"
