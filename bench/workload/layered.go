package workload

import (
	"fmt"
	"slices"
	"strings"
)

// One component of Layered in so many has each of these traits.
const (
	PerInterface = 3  // others know it only by an interface
	perError     = 5  // its constructor can fail
	perCleanup   = 15 // its constructor can fail, and returns a cleanup
)

// Layered is like Module, but is written as a service that uses wire would be.
// Constructors may fail or return cleanups, interfaces are bound with wire.Bind,
// and App holds only the components that no other takes. Both styles use the
// same provider set.
func Layered(n int) map[string]string {
	files, needs := map[string]string{}, graph(n)
	packages := upTo(n / perPackage)
	for _, p := range packages {
		files[fmt.Sprintf("p%d/p%[1]d.go", p)] = layerSource(p, needs)
	}
	files["providers/providers.go"] = fmt.Sprintf(providersSource, each(packages, importLine, ""), each(packages, "p%d.Set", ", "))

	var fields strings.Builder
	var imported []int
	taken := slices.Concat(needs...)
	for i := range n {
		if !slices.Contains(taken, i) {
			fmt.Fprintf(&fields, "\tC%d %s\n", i, knownAs(i, -1))
			imported = append(imported, i/perPackage)
		}
	}
	imports := each(slices.Compact(imported), importLine, "")
	const importProviders = "\"example.com/load/providers\"\n"
	files[Environment.Dir()+"/main.go"] = fmt.Sprintf(mainSource, imports+"_ "+importProviders,
		"//dep:env use=providers.Set explicit\n", &fields, "_, _, err := NewApp(context.Background())")
	files[Injector.Dir()+"/main.go"] = fmt.Sprintf(mainSource, imports, "", &fields, "_, _, err := newApp(context.Background())")
	files[Injector.Dir()+"/wire.go"] = fmt.Sprintf(injectorSource, importProviders, "func(), error", "providers.Set,\n")
	return files
}

// knownAs returns the type by which code in package p asks for component i.
func knownAs(i, p int) string {
	qualifier := ""
	if i/perPackage != p {
		qualifier = fmt.Sprintf("p%d.", i/perPackage)
	}
	if i%PerInterface == 0 {
		return fmt.Sprintf("%sStore%d", qualifier, i)
	}
	return fmt.Sprintf("*%sC%d", qualifier, i)
}

func layerSource(p int, needs [][]int) string {
	var body strings.Builder
	var imported []int
	var providers []string
	for i := p * perPackage; i < (p+1)*perPackage; i++ {
		var params []string
		for _, d := range needs[i] {
			params = append(params, fmt.Sprintf("c%d %s", d, knownAs(d, p)))
			if d/perPackage != p {
				imported = append(imported, d/perPackage)
			}
		}
		results, returned := "", ""
		switch {
		case i%perCleanup == 1:
			results, returned = ", func(), error", `, func() { c.log.Debug("closed") }, nil`
		case i%perError == 1:
			results, returned = ", error", ", nil"
		}
		fmt.Fprintf(&body, layerComponentSource, i, strings.Join(params, "\n\t"), strings.Join(params, ", "),
			results, each(needs[i], "c%d: c%[1]d, ", ""), returned)
		providers = append(providers, fmt.Sprint("NewC", i))
		if i%PerInterface == 0 {
			fmt.Fprintf(&body, storeSource, i)
			providers = append(providers, fmt.Sprintf("wire.Bind(new(Store%d), new(*C%[1]d))", i))
		}
	}
	slices.Sort(imported)
	return fmt.Sprintf(layerHead, p, each(slices.Compact(imported), importLine, ""), strings.Join(providers, ", ")) + body.String()
}

const layerHead = `package p%d

import (
	"context"
	"log/slog"

%s	"github.com/google/wire"
)

var Set = wire.NewSet(%s)
`

const layerComponentSource = `
type C%d struct {
	%s
	log *slog.Logger
}

func NewC%[1]d(%[3]s) (*C%[1]d%[4]s) {
	c := &C%[1]d{%[5]slog: slog.Default().With("component", %[1]d)}
	return c%[6]s
}
`

const storeSource = `
type Store%d interface {
	Get(ctx context.Context, key string) ([]byte, error)
	Put(ctx context.Context, key string, value []byte) error
	Len() int
}

func (*C%[1]d) Get(ctx context.Context, _ string) ([]byte, error)  { return nil, ctx.Err() }
func (*C%[1]d) Put(ctx context.Context, _ string, _ []byte) error { return ctx.Err() }
func (*C%[1]d) Len() int                                          { return 0 }
`

const providersSource = `package providers

import (
%s	"github.com/google/wire"
)

var Set = wire.NewSet(%s)
`
