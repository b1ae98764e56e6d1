package planner

import (
	"reflect"
	"sync/atomic"

	"github.com/knot/knot/internal/model/diag"
)

// Lists remembers whether the lists of providers that an environment uses are
// still those that its wiring was generated from. The zero value says they are.
type Lists struct {
	changed atomic.Value // the *diag.Problem of the first list that differs
}

// Expect compares list, the variable called name, with what it held when the
// wiring was generated. It reports whether they agree.
func (l *Lists) Expect(name string, list Option, want []Option) bool {
	now := inventoryOf([]Option{list})
	if now.unknown {
		return true
	}
	at, difference := compare(now, inventoryOf(want))
	if difference == "" {
		return true
	}
	l.changed.CompareAndSwap(nil, &diag.Problem{
		Pos: at, Text: name + " has changed since the wiring was generated: " + difference, Fix: "run go generate",
	})
	return false
}

// UnknownList returns a list that agrees with any other.
func UnknownList() Option {
	return Option{func(r *request, _ string) {
		if r.inventory != nil {
			r.inventory.unknown = true
		}
	}}
}

func (l *Lists) err() error {
	if problem, ok := l.changed.Load().(*diag.Problem); ok {
		return diag.Problems{*problem}
	}
	return nil
}

// An inventory is the functions of an option, whose signatures nobody has read.
type inventory struct {
	functions map[string][]listed // by the option that lists them, as in "env.Provide"
	seen      map[visit]bool
	other     bool // it has an option that use= does not take
	unknown   bool // it is an UnknownList
}

// A listed is one argument of env.Provide, env.Override or env.Decorate.
type listed struct {
	*constructor
	field string // from env.At
	at    CallSite
}

// A visit is an option that is aimed at a field, or at none. The option is known
// by the address of its first argument.
type visit struct {
	first any
	field string
}

func inventoryOf(opts []Option) *inventory {
	r := request{inventory: &inventory{functions: map[string][]listed{}, seen: map[visit]bool{}}}
	Group(opts).apply(&r, "")
	r.inventory.other = r.changesGraph() || len(r.problems) > 0 || !reflect.ValueOf(r.settings).IsZero()
	return r.inventory
}

// repeats reports whether v has been visited already. The generator too reads a
// list once, however many others include it.
func (in *inventory) repeats(v visit) bool {
	seen := in.seen[v]
	in.seen[v] = true
	return seen
}

func (in *inventory) add(option string, at CallSite, functions []constructor, field string) {
	if len(functions) == 0 || in.repeats(visit{&functions[0], field}) {
		return
	}
	for i := range functions {
		in.functions[option] = append(in.functions[option], listed{&functions[i], field, at})
	}
}

// compare returns the first difference between a list and what it was, or "".
func compare(now, was *inventory) (at diag.Pos, difference string) {
	if now.other {
		return at, "it has an option that use= cannot take"
	}
	for _, option := range []string{"env.Provide", "env.Override", "env.Decorate"} {
		has, had := now.functions[option], was.functions[option]
		for len(has) > 0 && len(had) > 0 && has[0].is(had[0]) {
			has, had = has[1:], had[1:]
		}
		for len(has) > 0 && len(had) > 0 && has[len(has)-1].is(had[len(had)-1]) {
			has, had = has[:len(has)-1], had[:len(had)-1]
		}
		switch {
		case len(has) > 0 && len(had) > 0:
			return has[0].at.Pos(), option + " has " + has[0].String() + " where it had " + had[0].String()
		case len(has) > 0:
			return has[0].at.Pos(), option + " now has " + has[0].String()
		case len(had) > 0:
			return at, option + " no longer has " + had[0].String()
		}
	}
	return at, ""
}

// is reports whether l is what generated code expects. That has nil for a
// function that it cannot name.
func (l listed) is(want listed) bool {
	switch {
	case l.field != want.field || l.fn.Kind() != reflect.Func:
		return false
	case !want.fn.IsValid():
		return true
	}
	return l.fn.Type() == want.fn.Type() && l.fn.Pointer() == want.fn.Pointer()
}

func (l listed) String() string {
	name := "another argument"
	if l.fn.Kind() == reflect.Func && !l.fn.IsNil() {
		name = l.Name()
	}
	if l.field != "" {
		name += " for " + l.field
	}
	return name
}
