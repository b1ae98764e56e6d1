package wire

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const injectorFile = "//go:build wireinject\n\npackage app\n\nimport \"github.com/google/wire\"\n\n"

// A service of 250 sets, in packages that all have one of three names.
func TestLargeService(t *testing.T) {
	if testing.Short() {
		t.Skip("this generates and compiles 250 packages")
	}
	t.Parallel()
	const n = 250
	p := newProject(t)
	var imports, sets string
	for i := range n {
		var needed, params string
		for _, j := range slices.Compact([]int{i - 1, i / 2, i / 5}[:min(i, 3)]) {
			needed += fmt.Sprintf("import p%d \"%s/app/p%[1]d\"\n", j, modulePath)
			params += fmt.Sprintf("_ *p%d.Service, ", j)
		}
		p.write(fmt.Sprintf("app/p%d/p.go", i), fmt.Sprintf(`package %s
import ("github.com/google/wire"; %q)
%s
type Service struct{}
func New(%s) (*Service, error) { return nil, trace.Step() }
var Set = wire.NewSet(New)
`, []string{"service", "store", "api"}[i%3], modulePath+"/trace", needed, params))
		imports += fmt.Sprintf("import p%d \"%s/app/p%[1]d\"\n", i, modulePath)
		sets += fmt.Sprintf("p%d.Set,\n", i)
	}
	p.write("app/wire.go", fmt.Sprintf("%simport %q\n%sfunc inject() (*p%d.Service, error) { panic(wire.Build(\n%s)) }\nfunc Run() { trace.Check(inject) }\n",
		injectorFile, modulePath+"/trace", imports, n-1, sets))
	r, outputs := p.compare()
	require.Zero(t, r.code, r.stderr)
	assert.Greater(t, strings.Count(outputs["app/wire_gen.go"], "\n"), 1200)
	assert.Empty(t, p.runCases([]string{"app"})["app"])
}

// diamonds returns sets of the given depth, with 2^depth routes to the innermost.
func diamonds(depth int) string {
	src := injectorFile + "var a1 = wire.NewSet(wire.Value(1))\nvar b1 = a1\n"
	for i := 2; i <= depth; i++ {
		src += fmt.Sprintf("var a%d, b%[1]d = wire.NewSet(a%[2]d, b%[2]d), wire.NewSet(b%[2]d, a%[2]d)\n", i, i-1)
	}
	return src + fmt.Sprintf("func inject() int { panic(wire.Build(a%d)) }\nfunc Run() { println(inject()) }\n", depth)
}

func TestNestedSets(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	p.write("app/wire.go", diamonds(100))
	r, _ := p.generate()
	require.Zero(t, r.code, r.stderr)
	p.succeed(nil, "go", "vet", "-trimpath", "./app")
	assert.Contains(t, p.succeed(nil, "depgen", "show", "./app"), "app.a100")

	p.write("app/wire.go", diamonds(1000))
	r, outputs := p.generate()
	assert.Empty(t, outputs)
	assert.Equal(t, 1, r.code)
	assert.Equal(t, 2, strings.Count(r.stderr, "provider sets are nested more than 100 deep"), r.stderr)
}
