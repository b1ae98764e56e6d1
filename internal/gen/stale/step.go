package stale

import (
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// A step is a row without the names that the generator has made up, which differ
// between formats.
type step struct {
	field string // empty for a hidden component
	from  string
	needs string // as a person would list them
	code  string // of the call, and of the hidden components that it needs
}

func (s step) String() string {
	text := s.from
	switch {
	case s.from != "" && s.needs != "" && !strings.HasSuffix(s.from, ")"):
		text += "(" + s.needs + ")"
	case s.from == "":
		text = "{" + s.needs + "}"
	}
	if s.field != "" {
		text = s.field + " = " + text
	}
	return text
}

// steps returns what the rows do. Bindings are left out, since they follow from
// the rest.
func (w *wiring) steps() (steps []step) {
	helpers := map[string]int{} // by the component and the role
	for _, r := range w.rows {
		if w.isBinding(r) {
			continue
		}
		s := step{from: r.from, code: r.code}
		if served, role, isHelper := cutHelper(r.name); isHelper {
			name, _ := w.describe(served)
			s.field, s.code = name+role, strconv.Itoa(helpers[served+role])
			helpers[served+role]++
		} else if !w.hidden[r.name] {
			s.field = r.name
		}
		var names []string
		for need := range strings.FieldsSeq(r.needs) {
			// What comes before a colon says how it is needed, which its type decides.
			name, code := w.describe(need[strings.IndexByte(need, ':')+1:])
			names, s.code = append(names, name), s.code+"\n"+code
		}
		s.needs = strings.Join(names, ", ")
		steps = append(steps, s)
	}
	return steps
}

func (w *wiring) isBinding(r *row) bool { return w.hidden[r.name] && r.from == "" }

// describe returns the path of a field, or for a hidden component its provider
// and the code of that.
func (w *wiring) describe(name string) (text, code string) {
	r := w.byName[name]
	if r != nil && w.isBinding(r) {
		name = r.needs
		r = w.byName[name]
	}
	if r == nil || !w.hidden[name] {
		return name, ""
	}
	return r.from, r.code
}

// cutHelper takes apart the name of a row that prepares a call.
func cutHelper(name string) (served, suffix string, isHelper bool) {
	for _, role := range []plan.Role{plan.Decorator, plan.StartCall, plan.RunCall} {
		if served, _, found := strings.Cut(name, graph.HelperSuffixes[role]); found {
			return served, graph.HelperSuffixes[role], true
		}
	}
	return "", "", false
}
