package engine

import (
	"errors"
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
)

// takeInputs stores and validates the inputs that are there already.
func (l *Life) takeInputs() error {
	var errs []error
	for _, s := range l.program.inputs {
		if s.Source == plan.Ready {
			l.slots.of(s).Set(s.code.Value)
		}
		if s.validates {
			if err := validate(l.slots.of(s)); err != nil {
				errs = append(errs, l.program.errorAt("invalid input", s, err))
			}
		}
		if s.parent != none {
			l.family.findAncestors(s)
		}
	}
	return errors.Join(errs...)
}

type validator interface{ Validate() error }

func mayValidate(t reflect.Type) bool {
	v := reflect.TypeFor[validator]()
	return t.Kind() == reflect.Interface || t.Implements(v) || reflect.PointerTo(t).Implements(v)
}

func validate(slot reflect.Value) (err error) {
	v, ok := slot.Addr().Interface().(validator)
	if !ok {
		if v, ok = slot.Interface().(validator); !ok {
			return nil
		}
	}
	if rvalue.IsNil(reflect.ValueOf(v)) {
		// Validate may accept nil, but is more likely not to expect it.
		defer func() {
			if recover() != nil {
				err = errNil
			}
		}()
	}
	return v.Validate()
}

var errNil = errors.New("it is nil")
