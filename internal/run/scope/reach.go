package scope

import (
	"context"
	"reflect"
	"slices"
)

// A Reach is what a component can call, through its dependencies and theirs.
type Reach struct {
	// Locals has the types of the local fields.
	Locals []reflect.Type
	// Outside says that it can call a value that was made elsewhere, such as an
	// input. That may use a local field of any type but those in Except.
	Outside bool
	Except  []reflect.Type
	// Own has the types of all the local fields of the component's environment.
	Own []reflect.Type
}

// DependsOnLoan reports whether ctx has a live loan that a call to a component of
// env could come to use. With a nil env, any loan counts.
func DependsOnLoan(ctx context.Context, env *Env) bool {
	for b := innermost(ctx); b != nil; b = b.outer {
		if !b.isLiveLoan() {
			continue
		}
		if env == nil {
			return true
		}
		reach := env.Reach()
		throughField := slices.Contains(reach.Locals, b.typ) && b.Loan.env.related(env)
		fromOutside := reach.Outside && !slices.Contains(reach.Except, b.typ) && !b.isOfDescendant(env)
		if throughField || fromOutside {
			return true
		}
	}
	return false
}

// isOfDescendant reports whether b is lent to a local field of an environment that
// descends from env. That was made after anything which env was given.
func (b *Binding) isOfDescendant(env *Env) bool {
	lender := b.Loan.env
	return lender != nil && slices.Contains(lender.Ancestors, env.Self) && slices.Contains(lender.Reach().Own, b.typ)
}
