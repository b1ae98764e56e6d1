// Package compat guards two promises: every exported name, verb and flag is
// kept, and so is the meaning of the files that depgen has generated.
//
// testdata/api.txt lists the former. After adding to the API, run
//
//	go test ./test/compat -update
//
// Each folder of testdata is a program with the code that was generated for it:
// frozen has format 1, with the graph of the first release, and format2 has format
// 2. Nothing in them ever changes, which testdata/frozen.sum sees to. For a new
// format, write a program in a new folder and run
//
//	test/compat/freeze FOLDER
package compat
