package proxy

import (
	"context"
	"reflect"
	"strings"
)

// A Method describes one method of a callable type.
type Method struct {
	Name                 string
	HasContext, HasError bool

	// Frame is the struct that holds one call.
	Frame reflect.Type
	// Values are the arguments after a leading context, then the results before
	// a trailing error.
	Values []Value
	Args   int // how many of Values are arguments

	Invoke Invoker
}

// A Value is an argument or a result.
type Value struct {
	Name  string // as declared; may be empty
	Type  reflect.Type
	Index []int // of its field in the frame
}

// An Invoker makes on target the call that frame holds, and stores the results
// there.
type Invoker func(ctx context.Context, target, frame any) error

// NewMethod describes a method whose frame has the arguments in fields A0, A1
// and so on, then the results in R0, R1. A field's tag may give its declared
// name as name:"id".
func NewMethod(name string, frame reflect.Type, hasContext, hasError bool, invoke Invoker) Method {
	m := Method{Name: name, HasContext: hasContext, HasError: hasError, Frame: frame, Invoke: invoke}
	for i := range frame.NumField() {
		f := frame.Field(i)
		m.Values = append(m.Values, Value{Name: f.Tag.Get("name"), Type: f.Type, Index: f.Index})
		if strings.HasPrefix(f.Name, "A") {
			m.Args++
		}
	}
	return m
}

// report returns err, or panics with it if m has no error result.
func (m *Method) report(err error) error {
	if err != nil && !m.HasError {
		panic(err)
	}
	return err
}
