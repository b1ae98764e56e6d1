package advice

import "reflect"

// An errHolder is a result that carries its own failure, as a command of go-redis does.
type errHolder interface{ Err() error }

// errHolders are the indexes of the results that may be an errHolder.
type errHolders []int

func errHoldersOf(m Method) (holders errHolders) {
	holder := reflect.TypeFor[errHolder]()
	for i, r := range m.Results {
		if r.Type.Kind() == reflect.Interface || r.Type.Implements(holder) || reflect.PointerTo(r.Type).Implements(holder) {
			holders = append(holders, i)
		}
	}
	return holders
}

// failure returns err, or if that is nil, the first error inside a result of call.
func (holders errHolders) failure(call Call, err error) error {
	for _, i := range holders {
		if err == nil {
			err = errInside(call.results().at(i))
		}
	}
	return err
}

func errInside(result reflect.Value) error {
	holder, ok := result.Interface().(errHolder)
	if !ok {
		holder, ok = result.Addr().Interface().(errHolder)
	}
	if v := reflect.ValueOf(holder); !ok || hasNil(v.Kind()) && v.IsNil() {
		return nil
	}
	// The method may be promoted from a nil field. The caller may never call it,
	// so it must not panic here.
	defer func() { _ = recover() }()
	return holder.Err()
}
