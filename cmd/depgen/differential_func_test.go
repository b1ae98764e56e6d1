package main

import (
	"fmt"
	"slices"
	"strings"
)

// This file writes the functions and methods of a random environment.

// A signature is the parameters of a function, and the expressions that hand them
// to package trace.
type signature struct{ params, args []string }

func (s *signature) add(name, typ, arg string) {
	s.params, s.args = append(s.params, name+" "+typ), append(s.args, arg)
}

func list(items []string) string { return strings.Join(items, ", ") }

// needs chooses the parameters of a function of p. It mostly needs the pieces
// before the i'th; of the others, mostly those that can tie a knot. It seldom
// requires one that may be off while p is on.
func (w *envWriter) needs(p *piece, i int) (s signature) {
	for k, q := range w.pieces {
		typ, name := q.typ, fmt.Sprint("a", k)
		arg := name
		switch {
		case !w.oneIn(3):
			continue
		case w.oneIn(6):
			typ, arg = "dep.Lazy["+typ+"]", "trace.Later("+name+")"
		case k >= i && q.hasMethods() && !w.oneIn(12):
			continue
		case q.condition != "" && q.condition != p.condition && !w.oneIn(20):
			typ, arg = "struct{ "+q.name+" "+typ+" `dep:\"optional\"` }", name+"."+q.name
		case w.oneIn(5):
			typ, arg = "struct{ "+q.name+" "+typ+"; None *int `dep:\"optional\"` }", name+"."+q.name
		case q.twin && !p.hidden && len(s.params) == 0 && w.oneIn(2):
			p.tags = append(slices.Clip(p.tags), "with="+q.name)
		}
		s.add(name, typ, arg)
	}
	return s
}

// furtherNeeds is needs for a function of p other than its constructor. It takes
// only earlier pieces, and adds no tag.
func (w *envWriter) furtherNeeds(p piece, i int) signature {
	earlier := envWriter{Rand: w.Rand, pieces: w.pieces[:i]}
	return earlier.needs(&p, i)
}

func (w *envWriter) constructor(name string, p *piece, i int) {
	s := w.needs(p, i)
	if w.group && w.oneIn(6) {
		s.add("members", "[]trace.Shower", "members")
	}
	if w.oneIn(40) {
		s.add("member", "trace.Shower", "member")
	}
	results, cleanup := p.typ, ""
	if w.oneIn(2) {
		results, cleanup = results+", func()", ", part.Cleanup"
	}
	fmt.Fprintf(&w.decls, "func %s(%s) (%s, error) {\npart, err := trace.Open(%[1]q, %[4]v, %s)\nreturn %s%s, err\n}\n",
		name, list(s.params), results, w.oneIn(25), list(s.args), p.value("part"), cleanup)
}

func (w *envWriter) decorator(name string, p piece, i int) {
	s := w.furtherNeeds(p, i)
	results, fails, err := p.typ, false, "_"
	values := p.value("part")
	if w.oneIn(2) {
		results, fails, err = results+", error", w.oneIn(12), "err"
		values += ", err"
	}
	fmt.Fprintf(&w.decls, "func %s(inner %s, %s) (%s) {\npart, %s := trace.Open(%[1]q, %[6]v, inner, %s)\nreturn %s\n}\n",
		name, p.typ, list(s.params), results, err, fails, list(s.args), values)
}

// invoke writes a field with invoke=, and the constructor that stands in for it.
func (w *envWriter) invoke() {
	s := w.furtherNeeds(piece{}, len(w.pieces))
	body := fmt.Sprintf("_, err := trace.Open(\"setUp\", %v, %s)", w.oneIn(12), list(s.args))
	w.fields.WriteString("SetUp struct{} `dep:\"invoke=setUp\"`\n")
	fmt.Fprintf(&w.decls, "func setUp(%s) error {\n%s\nreturn err\n}\n", list(s.params), body)
	fmt.Fprintf(&w.standIns, "env.At(\"SetUp\", env.Override(func(%s) (struct{}, error) {\n%s\nreturn struct{}{}, err\n})),\n", list(s.params), body)
}

// methods tags p to be started, run or both, and perhaps stopped. It uses the
// methods of trace.Part, or writes some that take components.
func (w *envWriter) methods(p *piece, i int) {
	var tags []string
	kind := w.oneOf("start", "run", "both")
	if kind != "run" {
		tag := w.oneOf("start", "start=Warm", "")
		if tag == "" {
			tag = "start=" + w.method("Start", *p, i)
		}
		tags = append(tags, tag)
	}
	if kind != "start" {
		tag := w.oneOf("run", "run=Serve", "")
		if tag == "" {
			tag = "run=" + w.method("Run", *p, i)
		}
		tags = append(tags, tag)
	}
	if !w.oneIn(3) {
		tags = append(tags, w.oneOf("stop", "stop=Halt", "stop=Drain"))
	}
	p.tags = slices.Concat(p.tags, tags)
}

// method writes a start or run method of p that takes components, and returns its
// name.
func (w *envWriter) method(verb string, p piece, i int) string {
	s, name, ctx := w.furtherNeeds(p, i), verb+p.name, "nil"
	if w.oneIn(2) {
		s.params, ctx = slices.Insert(s.params, 0, "ctx context.Context"), "ctx"
	}
	fmt.Fprintf(&w.decls, "func (t %s) %s(%s) error {\nreturn t.%sWith(%s, %v, %s)\n}\n",
		p.typ, name, list(s.params), verb, ctx, w.oneIn(6), list(s.args))
	return name
}
