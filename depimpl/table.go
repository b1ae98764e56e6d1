package depimpl

import (
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
)

// A Table is the generated wiring of the environment E, in format 2. What it
// does not say is read from the tags of E.
type Table[E, H any] struct {
	// Build does the work of the row that s names: it reads what the row needs
	// from e and h, and writes the result to one of them.
	Build func(s Step, e *E, h *H) (cleanup any, err error)
	Rows  []Row
	// Explicit says that nothing is closed but by a cleanup or a close= tag.
	Explicit bool
}

// A Row describes one component of a [Table].
type Row struct {
	// Name is the path of its field in E, or for a hidden component its field in
	// H. The path of a dep.Lazy[T] field means the T; with "#handle" after it, it
	// means the field.
	//
	// Some rows only prepare a call. Such a name with "#start", "#run" or
	// "#decorator" after it, and then any text, is one for which Build calls
	// [Step.Bind]. It follows the row that it serves. The path of a condition with
	// "#if" after it is one for which Build calls [Step.Decide].
	Name string
	// Slot is the field of H that Build writes, if Name is a path in E.
	Slot string
	// From names its provider. A hidden component without one is a binding: its
	// one need, under an interface.
	From string
	// Needs names what Build reads, separated by spaces. A name that follows
	// "lazy:" is one that it takes through [Lazy], and one that follows
	// "optional:" is one that may be off.
	Needs string
	// Module is the path of the module whose use= lists it, with a dot at its end.
	Module string
	// Of names what it stood for, if it is [Replaced] and was an alias or a binding.
	Of    string
	Flags Flags
	// These are the methods that its tags name, unless another row binds them.
	Close, Run, Start, Stop Action
}

// Flags describe a [Row] or a [Component].
type Flags uint

// The flags of a component.
const (
	Hidden   Flags = 1 << iota // its Name is a field of H; the flag may be left out
	Context                    // Build calls [Step.Context]
	Cleanup                    // its constructor returns a cleanup
	Env                        // Build calls [Step.Env]
	Open                       // Build calls [Self]
	Borrowed                   // its value is not the environment's to close
	Alias                      // its value is its one need
	Replaced                   // From is an override
	Binding                    // it is a binding, though it has From
	Spare                      // only a Replaced component needed this field
)

func entries(rows []Row) []planner.Entry {
	list := make([]planner.Entry, len(rows))
	for i, r := range rows {
		has := func(flag Flags) bool { return r.Flags&flag != 0 }
		list[i] = planner.Entry{
			Key: r.Name, Slot: r.Slot, Needs: r.Needs, Provider: r.From, Module: r.Module, Of: r.Of,
			Context: has(Context), Cleanup: has(Cleanup), Env: has(Env), Open: has(Open),
			Replaced: has(Replaced), Binding: has(Binding), Spare: has(Spare),
			Methods: engine.Methods{Start: r.Start.method, Run: r.Run.method, Stop: r.Stop.method, Close: r.Close.method},
		}
		switch {
		case has(Alias):
			list[i].Kind = graph.Binds
		case has(Borrowed):
			list[i].Kind = graph.Borrows
		}
	}
	return list
}
