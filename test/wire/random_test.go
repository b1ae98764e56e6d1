package wire

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first random project")
	projects  = flag.Uint64("projects", 60, "how many random projects to try; -short tries a third")
)

func projectCount() uint64 {
	if testing.Short() {
		return *projects / 3
	}
	return *projects
}

// addRandom lays out n random projects as cases, and returns their names.
func addRandom(p project, n uint64, environments bool) (names []string) {
	for seed := *firstSeed; seed < *firstSeed+n; seed++ {
		m := newMaker(seed, environments)
		names = append(names, m.dir)
		for name, src := range m.files() {
			p.write(name, src)
		}
	}
	return names
}

func TestRandomProjects(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	names := addRandom(p, projectCount(), false)
	_, outputs := p.compare()
	accepted := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return outputs[name+"/wire_gen.go"] == "" })
	t.Logf("%d of %d projects were accepted", len(accepted), len(names))
	assert.Greater(t, len(accepted), len(names)/2, "too few projects are sound to compare much")
	assert.Less(t, len(accepted), len(names), "no project has a mistake")
	for name, printed := range p.runCases(accepted) {
		assert.Empty(t, printed, name)
	}
}

// An environment over an injector's sets fails and cleans up as it must. An explicit
// one over the injector calls the same providers and cleanups, in the same order.
func TestRandomEnvironments(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	names := addRandom(p, projectCount()/2, true)
	r, _ := p.generate()
	require.Zero(t, r.code, r.stderr)
	for name, printed := range p.runCases(names) {
		assert.Empty(t, printed, name)
	}
}
