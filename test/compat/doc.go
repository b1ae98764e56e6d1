// Package compat guards two promises: every exported name, verb and flag is
// kept, and so is the meaning of the files that depgen has generated.
//
// testdata/api.txt lists the former. After adding to the API, run
//
//	go test ./test/compat -update
//
// testdata/frozen is a program with the generated code and the graph of the
// first release. Nothing in it changes after that release. Until then, the
// script freeze writes it, and the listing, anew.
package compat
