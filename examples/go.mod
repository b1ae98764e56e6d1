module github.com/knot/knot/examples

go 1.26.0

require (
	github.com/google/wire v0.7.0
	github.com/knot/knot v0.0.0
	github.com/stretchr/testify v1.12.1
)

require (
	github.com/aymanbagabas/go-udiff v0.4.2 // indirect
	go.yaml.in/yaml/v3 v3.0.5 // indirect
	golang.org/x/mod v0.43.0 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)

replace github.com/knot/knot => ../

tool github.com/knot/knot/cmd/depgen
