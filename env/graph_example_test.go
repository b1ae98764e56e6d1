package env_test

import (
	"context"
	"fmt"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

func ExampleGraph() {
	type (
		Store  struct{}
		Report struct{}
		App    struct {
			Store  *Store
			Report dep.Lazy[*Report]
		}
	)
	ctx := context.Background()
	_, life, err := env.FixEnv[App](ctx, env.Provide(
		func() *Store { return &Store{} },
		func(*Store) *Report { return &Report{} },
	))
	if err != nil {
		fmt.Println(err)
		return
	}
	graph := life.Graph()
	components := graph.Components()
	for _, c := range components {
		fmt.Println(c.Name, "is", c.State)
	}
	for _, e := range graph.Edges() {
		fmt.Println(components[e.From].Name, "needs", components[e.To].Name)
	}
	fmt.Println(life.Close(ctx))
	// Output:
	// Store is built
	// Report is unbuilt
	// Report needs Store
	// <nil>
}
