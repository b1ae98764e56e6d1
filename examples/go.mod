module github.com/knot/knot/examples

go 1.24.0

require (
	github.com/google/wire v0.7.0
	github.com/knot/knot v0.0.0
	github.com/stretchr/testify v1.8.0
)

require (
	github.com/aymanbagabas/go-udiff v0.4.0 // indirect
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	golang.org/x/mod v0.25.0 // indirect
	golang.org/x/sync v0.11.0 // indirect
	golang.org/x/tools v0.30.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/knot/knot => ../

tool github.com/knot/knot/cmd/depgen
