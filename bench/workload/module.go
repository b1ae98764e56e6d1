package workload

import (
	"fmt"
	"slices"
	"strings"
)

// A Style is a way to ask for wiring.
type Style string

const (
	Injector    Style = "wire injector"
	Environment Style = "`//dep:env`"
)

// Dir returns the folder of a Module's main package in this style.
func (s Style) Dir() string {
	if s == Injector {
		return "injector"
	}
	return "environment"
}

// Leaf is the file of the one package in a Module that imports none of the others.
const Leaf = "p0/p0.go"

const perPackage = 10

// Module returns the Go files of module example.com/load, by path. It has n
// components, ten to a package, and for each style a main package that wires
// them all.
func Module(n int) map[string]string {
	files, needs := map[string]string{}, graph(n)
	packages := upTo(n / perPackage)
	for _, p := range packages {
		files[fmt.Sprintf("p%d/p%[1]d.go", p)] = packageSource(p, needs)
	}
	imports := each(packages, importLine, "")
	var fields strings.Builder
	for i := range n {
		fmt.Fprintf(&fields, "\tC%d *p%d.C%[1]d\n", i, i/perPackage)
	}
	files[Environment.Dir()+"/main.go"] = fmt.Sprintf(mainSource, imports, "//dep:env\n", &fields, "_, _, err := NewApp(context.Background())")
	files[Injector.Dir()+"/main.go"] = fmt.Sprintf(mainSource, imports, "", &fields, "_, err := newApp(context.Background())")
	files[Injector.Dir()+"/wire.go"] = fmt.Sprintf(injectorSource, imports, "error", each(packages, "\t\tp%d.Set,\n", ""))
	return files
}

func packageSource(p int, needs [][]int) string {
	var body strings.Builder
	var imported, own []int
	for i := p * perPackage; i < (p+1)*perPackage; i++ {
		own = append(own, i)
		var params []string
		for _, d := range needs[i] {
			qualifier := ""
			if q := d / perPackage; q != p {
				qualifier, imported = fmt.Sprintf("p%d.", q), append(imported, q)
			}
			params = append(params, fmt.Sprintf("c%d *%sC%[1]d", d, qualifier))
		}
		fmt.Fprintf(&body, componentSource, i, strings.Join(params, "\n\t"), strings.Join(params, ", "),
			each(needs[i], "c%d: c%[1]d, ", ""))
	}
	slices.Sort(imported)
	fmt.Fprintf(&body, "\nvar Set = wire.NewSet(%s)\n", each(own, "NewC%d", ", "))
	return fmt.Sprintf(packageHead, p, each(slices.Compact(imported), importLine, "")) + body.String()
}

const importLine = "\t\"example.com/load/p%d\"\n"

const packageHead = `package p%d

import (
	"database/sql"
	"encoding/json"
	"log/slog"
	"net/http"

%s	"github.com/google/wire"
)
`

// The standard packages show in fields and methods, so no loader can pass them by.
const componentSource = `
type C%d struct {
	%s
	db   *sql.DB
	log  *slog.Logger
	last json.RawMessage
}

func NewC%[1]d(%[3]s) *C%[1]d {
	return &C%[1]d{%[4]slog: slog.Default()}
}

func (c *C%[1]d) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := c.db.QueryRowContext(r.Context(), "select body from pages").Scan(&c.last); err != nil {
		c.log.Error("query", "error", err)
		return
	}
	if err := json.NewEncoder(w).Encode(c.last); err != nil {
		c.log.Error("encode", "error", err)
	}
}
`

const mainSource = `package main

import (
	"context"

%s)

%stype App struct {
%s}

func main() {
	if %s; err != nil {
		panic(err)
	}
}
`

const injectorSource = `//go:build wireinject

package main

import (
	"context"

%s	"github.com/google/wire"
)

func newApp(context.Context) (*App, %s) {
	panic(wire.Build(
%s		wire.Struct(new(App), "*"),
	))
}
`
