package env

import (
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/engine"
)

// ErrClosed is matched by the error of a request for a lazy component, or for a
// value of a [Keyed], that comes after it was closed, and by that of a child
// environment which needs what its parent has closed.
var ErrClosed = engine.ErrClosed

// ErrDone is what a runner returns, wrapped or not, to stop the application
// without an error.
var ErrDone = engine.ErrDone

// A CycleError is in the error of a build whose components need each other in a
// circle that no stand-in can break, or whose constructors call each other in
// one. Its field Path, a []string, names the components in that order, and ends
// with the first again.
type CycleError = plan.CycleError
