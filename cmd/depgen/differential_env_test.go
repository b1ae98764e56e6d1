package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// This file writes the source of a random environment: its fields and options.

// A piece is one component of a random environment.
type piece struct {
	name, typ, form string
	condition       string // as after if=
	tags            []string
	hidden, twin    bool // twin: it has the type of an earlier one
}

// value returns an expression of the piece's type that shows part.
func (p piece) value(part string) string {
	switch p.form {
	case "func":
		return part + ".Show"
	case "record":
		return p.typ + "{Show: " + part + ".Show}"
	case "member":
		return "&" + p.typ[1:] + "{trace.Member{Part: " + part + "}}"
	}
	return "&" + p.typ[1:] + "{" + part + "}"
}

// hasMethods reports whether the piece has those of a trace.Part.
func (p piece) hasMethods() bool { return p.form == "pointer" || p.form == "member" }

type envWriter struct {
	*rand.Rand
	pieces                         []piece
	decls, fields, providers, opts strings.Builder
	standIns                       strings.Builder // options that do by reflection what needs source code
	group, conditional, active     bool
	// listsOverrides says that use= replaces components, and so no option does. What
	// use= prunes is settled when generating, while reflection prunes for both at
	// once, and the two can differ around a cycle.
	listsOverrides bool
}

func (w *envWriter) oneIn(n int) bool { return w.IntN(n) == 0 }

func (w *envWriter) oneOf(choices ...string) string { return choices[w.IntN(len(choices))] }

func randomEnv(pkg string, r *rand.Rand) string {
	w := &envWriter{Rand: r, group: r.IntN(2) == 0, conditional: r.IntN(2) == 0, active: r.IntN(3) > 0}
	w.listsOverrides = w.oneIn(5)
	for i := range 3 + w.IntN(7) {
		w.pieces = append(w.pieces, w.piece(fmt.Sprint("P", i)))
	}
	config := w.config()
	for _, i := range w.Perm(len(w.pieces)) {
		p := &w.pieces[i]
		w.constructor("new"+p.name, p, i)
		if p.hidden {
			fmt.Fprintf(&w.providers, "env.Provide(new%s),\n", p.name)
		} else {
			fmt.Fprintf(&w.providers, "env.At(%q, env.Provide(new%[1]s)),\n", p.name)
			w.field(p, i)
			w.option(p, i)
		}
		w.decorators(p, i)
	}
	if w.group {
		w.fields.WriteString("Members []trace.Shower `dep:\"all\"`\n")
	}
	if w.oneIn(3) {
		w.chosenGroup()
	}
	if w.oneIn(3) {
		w.invoke()
	}
	if w.oneIn(4) {
		w.fields.WriteString("Advice advice.Advice `dep:\"global\"`\n")
		w.providers.WriteString("env.Provide(trace.Advice),\n")
	}
	return fmt.Sprintf(envSource, pkg, &w.fields, &w.providers, config, &w.standIns, &w.opts, &w.decls)
}

const envSource = `package %s

import (
	"context"

	"example.com/app/trace"
	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

var _ advice.Advice
var _ context.Context
var _ dep.Env

//dep:env use=providers
type Generated struct {
%s}

type Reflected Generated

var providers = env.Group(
%s)

func Run() {
	trace.Compare[Generated, Reflected](env.Group(%s), env.Group(providers,
%s), options)
}

func options() env.Option {
	return env.Group(
%s)
}

%s`

func (w *envWriter) piece(name string) piece {
	p := piece{name: name}
	if w.conditional && w.oneIn(3) {
		p.condition = w.oneOf("", "", "!") + w.oneOf("Config.On", "Config.On", "Config.Deep.On", "Config.ByValue", "Config.ByPointer")
	}
	if len(w.pieces) > 0 && w.oneIn(8) {
		earlier := &w.pieces[w.IntN(len(w.pieces))]
		p.typ, p.form, p.twin = earlier.typ, earlier.form, true
		earlier.hidden = false
		if !w.oneIn(4) {
			p.tags = []string{"default"}
		}
		return p
	}
	p.typ, p.hidden = "T"+name, p.condition == "" && w.oneIn(6)
	switch p.form = w.oneOf("pointer", "pointer", "member", "func", "func", "record"); p.form {
	case "func":
		fmt.Fprintf(&w.decls, "type %s func(int) string\n", p.typ)
	case "record":
		fmt.Fprintf(&w.decls, "type %s struct{ Show func(int) string }\n", p.typ)
	case "member":
		fmt.Fprintf(&w.decls, "type %s struct{ trace.Member }\n", p.typ)
	default:
		fmt.Fprintf(&w.decls, "type %s struct{ *trace.Part }\n", p.typ)
	}
	if p.hasMethods() {
		p.typ = "*" + p.typ
	} else if w.oneIn(4) {
		p.tags = []string{"lazy"}
	}
	return p
}

// config writes the input that conditions read, and returns its option.
func (w *envWriter) config() string {
	if !w.conditional {
		return ""
	}
	typ, value := "trace.Config", fmt.Sprintf("trace.NewConfig(%v, %v, %v, %v)", w.oneIn(2), w.oneIn(2), w.oneIn(2), w.oneIn(2))
	if w.oneIn(2) {
		typ, value = "*"+typ, "new("+value+")"
	}
	fmt.Fprintf(&w.fields, "Config %s `dep:\"input\"`\n", typ)
	return "env.Value(" + value + ")"
}

// field writes that of p, the i'th piece.
func (w *envWriter) field(p *piece, i int) {
	typ := p.typ
	switch {
	case !slices.Contains(p.tags, "lazy") && w.oneIn(8):
		typ = "dep.Lazy[" + typ + "]"
	case w.active && p.hasMethods() && !w.oneIn(4):
		w.methods(p, i)
	}
	if p.condition != "" {
		p.tags = append(p.tags, "if="+p.condition)
	}
	for k, q := range w.pieces {
		if k != i && !q.hidden && w.oneIn(10) && (k < i || w.oneIn(10)) {
			p.tags = append(p.tags, "after="+q.name)
		}
	}
	fmt.Fprintf(&w.fields, "%s %s `dep:%q`\n", p.name, typ, strings.Join(p.tags, ","))
}

// chosenGroup writes a group whose members with= names, in any order.
func (w *envWriter) chosenGroup() {
	tags := "all"
	for _, i := range w.Perm(len(w.pieces)) {
		if p := w.pieces[i]; p.hasMethods() && !p.hidden && !w.oneIn(3) {
			tags += ",with=" + p.name
		}
	}
	if tags != "all" {
		fmt.Fprintf(&w.fields, "Chosen %strace.Shown `dep:%q`\n", w.oneOf("[]", "[]", "map[string]"), tags)
	}
}

func (w *envWriter) option(p *piece, i int) {
	other := *p
	switch choice := w.IntN(16); {
	case choice == 0:
		fmt.Fprintf(&w.opts, "env.Only[%s](),\n", p.typ)
	case w.listsOverrides:
		if choice < 7 {
			w.constructor("listed"+p.name, &other, i)
			fmt.Fprintf(&w.providers, "%s,\n", w.aimed(p, "env.Override(listed"+p.name+")"))
		}
	case choice == 1:
		fmt.Fprintf(&w.opts, "env.At(%q, env.Replace[%s](%s)),\n", p.name, p.typ, p.value("trace.Fake()"))
	case choice == 2:
		w.constructor("other"+p.name, &other, w.IntN(len(w.pieces)))
		fmt.Fprintf(&w.opts, "env.Override(other%s),\n", p.name)
	}
}

// decorators gives p up to three, some in use= and some as options.
func (w *envWriter) decorators(p *piece, i int) {
	if !w.oneIn(6) {
		return
	}
	for k := range 1 + w.IntN(3) {
		name, list := fmt.Sprint("decorate", k, p.name), &w.providers
		if w.oneIn(2) {
			list = &w.opts
		}
		w.decorator(name, *p, i)
		fmt.Fprintf(list, "%s,\n", w.aimed(p, "env.Decorate("+name+")"))
	}
}

// aimed returns the option, which names the field of p half the time, and nearly
// always if its type does not say which.
func (w *envWriter) aimed(p *piece, option string) string {
	shared := slices.ContainsFunc(w.pieces, func(q piece) bool { return q.twin && q.typ == p.typ })
	byType := w.oneIn(2) && (!shared || w.oneIn(8))
	if p.hidden || byType {
		return option
	}
	return fmt.Sprintf("env.At(%q, %s)", p.name, option)
}
