// Depvet runs the checks of "depgen vet" on calls of knot's packages, alone or as a
// tool of go vet:
//
//	go mod edit -tool github.com/knot/knot/cmd/depvet && go mod tidy
//	go tool depvet ./...
//	go vet -vettool="$(go tool -n depvet)" ./...
//
// With -fix it makes the suggested fixes; run go generate afterwards.
//
// It prints warnings, and they do not change its exit code. With an old x/tools,
// though, -fix exits 3 whenever it has found anything.
//
// Package [github.com/knot/knot/depvet] lists the checks.
package main
