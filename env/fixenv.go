package env

import (
	"context"

	"github.com/knot/knot/internal/run/planner"
)

// FixEnv builds the environment E.
//
// If E has generated wiring FixEnv starts from it, and [Provide] and [Value]
// supply its inputs. Otherwise it reads the struct and its tags by reflection,
// and every constructor must come from an option: only depgen can follow a new=
// tag or a naming convention.
//
// Every missing, ambiguous or circular dependency is reported before any
// constructor is called. If a constructor fails or panics, or ctx ends, what was
// built is closed, dependents first, before FixEnv returns or the panic goes on.
func FixEnv[E any](ctx context.Context, opts ...Option) (*E, *Lifecycle, error) {
	// The parameter keeps E from inheriting the wiring of a struct that it embeds.
	if e, ok := any((*E)(nil)).(interface{ KnotWiring(*E) Option }); ok {
		opts = append([]Option{e.KnotWiring(nil)}, opts...)
	}
	life, err := planner.Fix[E](ctx, planner.Options(opts))
	if err != nil {
		return nil, nil, err
	}
	return life.Env().(*E), (*Lifecycle)(life), nil
}
