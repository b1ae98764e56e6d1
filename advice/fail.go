package advice

import "context"

// Fail returns advice that injects faults, for tests. It asks fault before each
// call; if that gives an error, the call fails with it and the component is not
// reached. On a method with no error result, that is a panic.
func Fail(fault func(Method, Call) error) Advice {
	return func(m Method, next Handler) Handler {
		if fault == nil {
			refuse("Fail's function is nil")
		}
		return func(ctx context.Context, call Call) error {
			if err := fault(m, call); err != nil {
				return err
			}
			return next(ctx, call)
		}
	}
}
