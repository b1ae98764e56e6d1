module github.com/knot/knot/cmd/deplsp

go 1.26.0

require (
	github.com/google/wire v0.7.0
	github.com/knot/knot v0.0.0
	github.com/sourcegraph/jsonrpc2 v0.2.5
	github.com/stretchr/testify v1.11.1
	go.lsp.dev/jsonrpc2 v1.0.1
	go.lsp.dev/protocol v1.0.1
	go.lsp.dev/uri v1.0.1
	go.uber.org/goleak v1.2.1
	golang.org/x/tools v0.45.0
)

require (
	github.com/aymanbagabas/go-udiff v0.4.0 // indirect
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/go-json-experiment/json v0.0.0-20260623181947-01eb4420fa68 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	golang.org/x/mod v0.36.0 // indirect
	golang.org/x/sync v0.20.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/knot/knot => ../..
