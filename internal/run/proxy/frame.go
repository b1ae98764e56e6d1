package proxy

import (
	"reflect"
	"strings"
)

// A Method describes one method of a callable type.
type Method struct {
	Name                 string
	HasContext, HasError bool

	// Frame is the struct that holds one call: the arguments after a leading
	// context in fields A0, A1 and so on, then the results before a trailing
	// error in R0, R1. A field's tag may give its declared name as name:"id".
	Frame reflect.Type
	Args  int // how many of Frame's fields are arguments
}

// NewMethod describes the method whose calls are held in a struct of type frame.
func NewMethod(name string, frame reflect.Type, hasContext, hasError bool) Method {
	m := Method{Name: name, HasContext: hasContext, HasError: hasError, Frame: frame}
	for m.Args < frame.NumField() && strings.HasPrefix(frame.Field(m.Args).Name, "A") {
		m.Args++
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
