module github.com/knot/knot/bench

go 1.26.0

tool (
	github.com/goforj/wire/cmd/wire
	github.com/google/wire/cmd/wire
	github.com/matryer/moq
	github.com/knot/knot/cmd/depgen
)

require (
	github.com/samber/do/v2 v2.0.0
	github.com/knot/knot v0.0.0
	github.com/sourcegraph/jsonrpc2 v0.2.5
	go.uber.org/dig v1.19.0
	go.uber.org/fx v1.24.0
)

require (
	github.com/aymanbagabas/go-udiff v0.4.2 // indirect
	github.com/fsnotify/fsnotify v1.7.0 // indirect
	github.com/goforj/wire v1.2.0 // indirect
	github.com/google/subcommands v1.2.0 // indirect
	github.com/google/wire v0.7.0 // indirect
	github.com/matryer/moq v0.8.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	github.com/samber/go-type-to-string v1.8.0 // indirect
	go.uber.org/multierr v1.10.0 // indirect
	go.uber.org/zap v1.26.0 // indirect
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)

replace github.com/knot/knot => ../
