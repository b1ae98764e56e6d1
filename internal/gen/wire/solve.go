package wire

import (
	"errors"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// A solver finds what one injector calls, and in which order.
type solver struct {
	*reader
	in      *injector
	table   *table
	path    []request // from the injector's result down
	missing typeutil.Map
}

// A request is a provider's wish for one of its parameters.
type request struct {
	by    *node
	param int
}

// solve completes in, and reports whether it can be generated.
func (r *reader) solve(in *injector) bool {
	before := len(r.problems)
	s := &solver{reader: r, in: in, table: r.newTable(in, in.set.flatten())}
	in.output = s.visit(in.result())
	s.checkBindings()
	if len(r.problems) == before { // or the unused may be what was meant to fill the gap
		s.checkUsed()
	}
	s.checkSteps()
	if len(r.problems) > before {
		return false
	}
	in.inputs = s.table.nodes[:in.sig.Params().Len()]
	return true
}

func (s *solver) fail(pos diag.Pos, notes []string, fix, format string, args ...any) *recorded {
	return s.record(diag.Problem{Pos: pos, Text: s.in.name + ": " + fmt.Sprintf(format, args...), Notes: notes, Fix: fix})
}

// visit adds the steps that lead to t: depth first, parameters from left to
// right. It returns nil if nothing provides t.
func (s *solver) visit(t types.Type) *node {
	n := s.table.source(t)
	if n == nil {
		s.reportMissing(t)
		return nil
	}
	if n.asked != nil {
		return n
	}
	n.asked = t
	if n.param != nil {
		return n
	}
	for i, param := range n.Params {
		source := s.table.source(param)
		if source == nil && n.Variadic() && i == len(n.Params)-1 {
			break
		}
		if source != nil && n.Kind == Bind {
			param = source.gives() // wire names the variable as its provider spells the type
		}
		s.path = append(s.path, request{n, i})
		n.needs = append(n.needs, s.visit(param))
		s.path = s.path[:len(s.path)-1]
	}
	s.in.steps = append(s.in.steps, n)
	return n
}

func (s *solver) reportMissing(t types.Type) {
	if s.missing.Set(t, true) != nil {
		return
	}
	const most = 10 // steps of the path that are shown
	var notes []string
	for i, req := range slices.Backward(s.path) {
		if len(notes) == most {
			notes = append(notes, fmt.Sprintf("and so on, for %d more steps", i+1))
			break
		}
		lead := "wanted by "
		if len(notes) > 0 {
			lead = "which is wanted by "
		}
		notes = append(notes, lead+req.by.asker(req.param))
	}
	if len(s.path) == 0 {
		notes = append(notes, "wanted as the result of "+s.in.name)
	}
	fix, change := s.missingFix(t)
	s.fail(s.in.pos, append(notes, s.nearMisses(t)...), fix, "nothing provides %s", short(t)).Change = change
}

// checkBindings reports the bindings that lead nowhere, though nothing needs them.
func (s *solver) checkBindings() {
	for _, n := range s.table.nodes {
		if n.param == nil && n.Kind == Bind && s.table.source(n.Params[0]) == nil {
			s.path = []request{{n, 0}}
			s.reportMissing(n.Params[0])
		}
	}
}

// checkUsed reports the arguments of wire.Build that give nothing needed.
func (s *solver) checkUsed() {
	needed := map[*item]bool{}
	for _, n := range s.in.steps {
		needed[n.item] = true
	}
	setNeeded := map[*set]bool{}
	var used func(it *item) bool
	used = func(it *item) bool {
		if it.set == nil {
			return needed[it]
		}
		answer, ok := setNeeded[it.set]
		if !ok {
			for i := range it.set.items {
				answer = answer || used(&it.set.items[i])
			}
			setNeeded[it.set] = answer
		}
		return answer
	}
	for i := range s.in.set.items {
		if it := &s.in.set.items[i]; !used(it) {
			p := s.fail(it.pos, nil, "remove it from wire.Build", "%s is not used", it.name())
			// One call of wire.FieldsOf lists an item for each field.
			if it.set != nil || it.providers[0].Kind != Field {
				p.Change = &diag.Change{Remove: it.name()}
			}
		}
	}
}

func (it *item) name() string {
	switch {
	case it.set == nil:
		return it.providers[0].Name
	case it.set.variable == nil:
		return "this provider set"
	}
	return "the provider set " + it.set.variable.Pkg().Name() + "." + it.set.variable.Name()
}

// checkSteps reports what the injector cannot return, and what its package
// cannot name.
func (s *solver) checkSteps() {
	file := accessFrom(s.prog, s.in.file.Pkg)
	if err := file.CheckType(s.in.sig); errors.Is(err, load.ErrNotBuilt) {
		s.fail(s.in.pos, nil, load.BuiltFix, "%v", err)
	}
	has, wants := s.in.results, s.in.results
	var notes []string
	for _, n := range s.in.steps {
		if err := n.Reachable(file); err != nil {
			fix := "provide it from an exported function"
			if errors.Is(err, load.ErrNotBuilt) {
				fix = load.BuiltFix
			}
			s.fail(n.item.pos, nil, fix, "package %s cannot use %s: %v", s.in.file.Pkg.Name, n.Name, err)
		}
		got := n.results()
		if got.cleanup > wants.cleanup {
			wants.cleanup = got.cleanup
			notes = append(notes, diag.At(n.Name, n.Pos)+" returns a cleanup, "+got.cleanup.String())
		}
		if got.err && !wants.err {
			wants.err = true
			notes = append(notes, diag.At(n.Name, n.Pos)+" returns an error")
		}
	}
	if wants != has {
		s.fail(s.in.pos, notes, "make it return "+wants.list(s.spell(s.in.result())),
			"it cannot hand on all that its providers return")
	}
}
