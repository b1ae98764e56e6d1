package proxy

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// A Table collects the methods that a [Set] describes.
type Table struct{ entries []Entry }

// An Entry describes one method of a generated proxy.
type Entry struct {
	Target, Frame reflect.Type // pointers to the callable type and to the frame
	Signature     string       // as depimpl.ProxyMethod defines it
	Invoke        Invoker

	// One of these is set.
	Shell reflect.Type    // for an interface, the pointer that implements it
	Func  func(*Gate) any // for a func or a record, makes this method's func
}

// AddEntry adds e to t. The methods of one type come in a row.
func AddEntry(t *Table, e Entry) { t.entries = append(t.entries, e) }

// register registers a proxy for each type in t.
func (t *Table) register() {
	for rest := t.entries; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].continues(rest[0]) {
			n++
		}
		Register(rest[0].Target.Elem(), newKind(rest[:n]))
		rest = rest[n:]
	}
}

// continues reports whether e is a later method of the proxy that starts with
// first. A type may come twice, where two aliases are one type on this platform.
func (e Entry) continues(first Entry) bool {
	return e.Target == first.Target && e.name() != first.name()
}

func (e Entry) name() string {
	name, _, _ := strings.Cut(e.Signature, "(")
	return name
}

func newKind(entries []Entry) *Kind {
	return &Kind{
		Methods: sync.OnceValue(func() []Method {
			methods := make([]Method, len(entries))
			for i, e := range entries {
				methods[i] = e.method()
			}
			return methods
		}),
		New: func(core Core, usual any) Shell {
			if entries[0].Shell != nil {
				return interfaceShell(entries[0].Target.Elem(), entries[0].Shell, core, usual)
			}
			return funcShell(entries, core)
		},
	}
}

func (e Entry) method() Method {
	_, lists, _ := strings.Cut(e.Signature, "(")
	paramList, resultList, _ := strings.Cut(lists, ")")
	params, results := splitList(paramList), splitList(resultList)

	m := Method{Name: e.name(), Frame: e.Frame.Elem(), Invoke: e.Invoke}
	m.HasContext, m.HasError = slices.Contains(params, "<context>"), slices.Contains(results, "<error>")
	if m.HasContext {
		params = params[1:]
	}
	if m.HasError {
		results = results[:len(results)-1]
	}
	m.Args, m.Values = len(params), frameValues(m.Frame, slices.Concat(params, results))
	return m
}

func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return strings.ContainsRune("(, )", r) })
}

// frameValues finds the named values in frame. If it has too few fields, the
// last one is a frame that holds the rest.
func frameValues(frame reflect.Type, names []string) []Value {
	values := make([]Value, len(names))
	var outer []int
	field := 0
	for i, name := range names {
		if field == frame.NumField()-1 && i < len(names)-1 {
			outer = append(outer, field)
			frame, field = frame.Field(field).Type, 0
		}
		values[i] = Value{Type: frame.Field(field).Type, Index: slices.Concat(outer, []int{field})}
		if name != "_" {
			values[i].Name = name
		}
		field++
	}
	return values
}
