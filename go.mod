module github.com/knot/knot

go 1.24.0

require (
	github.com/aymanbagabas/go-udiff v0.4.0
	github.com/rogpeppe/go-internal v1.11.0
	github.com/stretchr/testify v1.8.0
	go.uber.org/goleak v1.2.1
	golang.org/x/mod v0.25.0
	golang.org/x/tools v0.30.0
	pgregory.net/rapid v1.1.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/kr/text v0.2.0 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	golang.org/x/sync v0.11.0 // indirect
	golang.org/x/sys v0.30.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)
