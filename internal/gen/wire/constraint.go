package wire

import (
	"go/build/constraint"

	"github.com/knot/knot/internal/gen/load"
)

// carried returns what x, the constraint of an injector's file, asks for besides
// wireinject; nil if nothing. A file that does not mention wireinject is kept
// out of real builds by its other tags, so those are not carried.
func carried(x constraint.Expr) constraint.Expr {
	if x == nil {
		return nil
	}
	rest, _ := assumeInject(x)
	if constraintText(rest) == x.String() {
		return nil
	}
	return rest
}

// assumeInject simplifies x given that wireinject is set. If that decides it,
// rest is nil and value is the outcome.
func assumeInject(x constraint.Expr) (rest constraint.Expr, value bool) {
	switch x := x.(type) {
	case *constraint.NotExpr:
		if rest, value = assumeInject(x.X); rest == nil {
			return nil, !value
		}
		if not, ok := rest.(*constraint.NotExpr); ok {
			return not.X, false
		}
		return &constraint.NotExpr{X: rest}, false
	case *constraint.AndExpr:
		return assumeInBoth(x.X, x.Y, false)
	case *constraint.OrExpr:
		return assumeInBoth(x.X, x.Y, true)
	case *constraint.TagExpr:
		if x.Tag == load.InjectTag {
			return nil, true
		}
	}
	return x, false
}

// assumeInBoth is assumeInject for x || y, or for x && y if or is false.
func assumeInBoth(x, y constraint.Expr, or bool) (rest constraint.Expr, value bool) {
	x, xValue := assumeInject(x)
	y, yValue := assumeInject(y)
	switch {
	case x == nil && xValue == or, y == nil && yValue == or:
		return nil, or
	case x == nil:
		return y, yValue
	case y == nil:
		return x, xValue
	case or:
		return &constraint.OrExpr{X: x, Y: y}, false
	}
	return &constraint.AndExpr{X: x, Y: y}, false
}

// outputConstraint returns the constraint of a generated file.
func outputConstraint(carried constraint.Expr) constraint.Expr {
	var x constraint.Expr = &constraint.NotExpr{X: &constraint.TagExpr{Tag: load.InjectTag}}
	if carried != nil {
		x = &constraint.AndExpr{X: x, Y: carried}
	}
	return x
}

func constraintText(x constraint.Expr) string {
	if x == nil {
		return ""
	}
	return x.String()
}
