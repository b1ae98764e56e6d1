package plan

import (
	"slices"
	"strings"
)

// Facts says in a few phrases when a component exists, and how it is started,
// stopped and closed.
func (p *Plan) Facts(i int) []string { return p.facts(i, p.StopsBefore(i)) }

// BriefFacts is Facts without the list of what a component stops before, which
// grows as other components are added.
func (p *Plan) BriefFacts(i int) []string {
	if len(p.Steps[i].StopsBefore) == 0 {
		return p.Facts(i)
	}
	return p.facts(i, []string{"what it may call"})
}

func (p *Plan) facts(i int, stopsBefore []string) (facts []string) {
	s := &p.Steps[i]
	add := func(phrase string, names ...string) {
		if list := strings.Join(names, " and "); list != "" {
			facts = append(facts, phrase+" "+list)
		}
	}
	add("only if", p.Conditions(i)...)
	add("after", p.After(i)...)
	add("decorated by", p.Decorators(i)...)
	add("started by", s.Start+p.arguments(i, StartCall))
	add("runs", s.Run+p.arguments(i, RunCall))
	add("stopped by", s.Stop)
	add("stops before closing", stopsBefore...)
	add("closed", s.Close.String())
	return facts
}

// arguments returns the components that a step's start or run method takes, in
// parentheses, or nothing if it takes none.
func (p *Plan) arguments(i int, role Role) string {
	var names []string
	for _, e := range p.Steps[i].Needs {
		if helper := &p.Steps[e.To]; helper.Role == role {
			for _, argument := range helper.Needs {
				names = append(names, p.Steps[argument.To].Name)
			}
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// Conditions returns the conditions of a step as an if= would write them.
func (p *Plan) Conditions(i int) (conditions []string) {
	for _, w := range p.Steps[i].If {
		text := p.Steps[w.Step].Name
		if w.Not {
			text = "!" + text
		}
		conditions = append(conditions, text)
	}
	return conditions
}

// After returns the names of the steps that the after= tags of a step name.
func (p *Plan) After(i int) (names []string) {
	for _, e := range p.Steps[i].Needs {
		if e.Kind == After {
			names = append(names, p.Steps[e.To].Name)
		}
	}
	return names
}

// Decorators returns the names of a step's decorators, innermost first.
func (p *Plan) Decorators(i int) (names []string) {
	for _, e := range p.Steps[i].Needs {
		if helper := &p.Steps[e.To]; helper.Role == Decorator {
			names = append(names, helper.Provider.Name())
		}
	}
	return names
}

// StopsBefore returns the names of the steps in a step's StopsBefore.
func (p *Plan) StopsBefore(i int) (names []string) {
	for _, other := range p.Steps[i].StopsBefore {
		if name := p.Steps[other].Name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
