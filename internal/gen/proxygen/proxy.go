package proxygen

import (
	"fmt"
	"go/token"
	"go/types"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/gosrc"
)

const depimplPath = "github.com/knot/knot/depimpl"

// Check returns nil if a proxy for t, an interface, a func or a record, can be
// written in f, and otherwise the reason. It changes nothing.
func Check(f *gosrc.File, t types.Type) error {
	_, err := inspectProxy(f, t)
	return err
}

func inspectProxy(f *gosrc.File, t types.Type) (callable, error) {
	if typeParams(t).Len() > 0 {
		return callable{}, fmt.Errorf("%s is generic, and a proxy needs its type arguments", display(t))
	}
	c, err := inspect(f, t)
	if err != nil {
		return c, err
	}
	if len(c.methods) == 0 {
		return c, fmt.Errorf("%s has no methods that a proxy could intercept", display(t))
	}
	if err := f.CheckType(t); err != nil {
		return c, err
	}
	return c, checkPredeclared(f, "bool", "error", "nil", "true")
}

// Proxies writes a proxy for each distinct type of ts, and a function
// "func <register>() bool" that registers them. That function may be called any
// number of times, from any goroutine, even before the package's variables are
// initialised; the caller declares once, the sync.Once that it uses. suffix ends
// every other package-level name. If a type fails Check, nothing is written.
func Proxies(f *gosrc.File, ts []types.Type, register, once, suffix string) error {
	var callables []callable
	var seen typeutil.Map
	for _, t := range ts {
		if seen.Set(t, true) != nil {
			continue
		}
		c, err := inspectProxy(f, t)
		if err != nil {
			return err
		}
		callables = append(callables, c)
	}

	f.Reserve(register, once)
	w := &proxyWriter{
		writer: writer{File: f}, suffix: suffix,
		depimpl: f.Import(depimplPath, "depimpl"), context: f.Import("context", "context"),
		p: f.Local("p"), t: f.Local("t"), f: f.Local("f"), ctx: f.Local("ctx"), errVar: f.Local("err"),
	}
	proxies := make([]*proxy, len(callables))
	for i, c := range callables {
		proxies[i] = w.name(c)
	}

	w.Printf("\n// %s makes the proxies below available for advice, lazy and local.\n", register)
	w.Printf("func %s() bool {\n%s.Do(func() {\n", register, once)
	for _, p := range proxies {
		w.registration(p)
	}
	w.Printf("})\nreturn true\n}\n")
	for _, p := range proxies {
		w.declarations(p)
	}
	return w.err
}

type proxyWriter struct {
	writer
	suffix               string
	depimpl, context     string // imports
	p, t, f, ctx, errVar string // the proxy, its target, the frame, and Invoke's own
}

// A proxy is a callable with the names that its generated code uses.
type proxy struct {
	callable
	text   string   // the callable's type
	name   string   // the struct of an interface; the function that builds a func or record
	frames []string // by method

	// The struct embeds these, under an alias where a method has the name.
	state, usual embedding
}

type embedding struct{ field, text string }

func (w *proxyWriter) name(c callable) *proxy {
	base := "func"
	if name := w.FieldName(c.typ); name != "" {
		first, size := utf8.DecodeRuneInString(name)
		base = string(unicode.ToLower(first)) + name[size:]
	}
	if token.IsExported(base) { // a capital with no lower case
		base = "x" + base
	}
	p := &proxy{callable: c, text: w.spell(c.typ), name: w.Name(base + "Proxy" + w.suffix)}
	for _, m := range c.methods {
		p.frames = append(p.frames, w.Name(base+m.name+"Call"+w.suffix))
	}
	p.state = embedding{"Proxy", fmt.Sprintf("%s.Proxy[%s]", w.depimpl, p.text)}
	p.usual = embedding{w.FieldName(c.typ), p.text}
	return p
}

func (w *proxyWriter) registration(p *proxy) {
	w.Printf("%s.RegisterProxy(", w.depimpl)
	if p.isInterface {
		param, fields := "_", w.p
		if p.sealed {
			param, fields = w.t, w.p+", "+w.t
		}
		w.Printf("func(%s *%s, %s %s) %[4]s {\nreturn %s{%s}\n}", w.p, p.state.text, param, p.text, p.name, fields)
	} else {
		w.Printf("%s", p.name)
	}
	w.Printf(", []%s.Method[%s]{\n", w.depimpl, p.text)
	for i, m := range p.methods {
		w.Printf("{Name: %q, Frame: (*%s)(nil)", m.name, p.frames[i])
		if m.hasContext() {
			w.Printf(", Context: true")
		}
		if m.hasError() {
			w.Printf(", Error: true")
		}
		w.Printf("},\n")
	}
	w.Printf("})\n")
}

func (w *proxyWriter) declarations(p *proxy) {
	if p.isInterface {
		w.structType(p)
	} else {
		w.builder(p)
	}
	for i, m := range p.methods {
		if p.isInterface {
			w.Printf("\nfunc (%s %s) %s", w.p, p.name, m.name)
			w.body(p, i, w.p+"."+p.state.field)
			w.Printf("\n")
		}
		w.frame(p, i)
	}
}

func (w *proxyWriter) structType(p *proxy) {
	if p.hasMethod(p.state.field) {
		p.state = w.alias(p, p.state, "State")
	}
	if p.sealed && (p.usual.field == "" || p.usual.field == p.state.field || p.hasMethod(p.usual.field)) {
		p.usual = w.alias(p, p.usual, "Usual")
	}
	w.Printf("\n// %s is the proxy of %s.\n", p.name, display(p.typ))
	if p.sealed {
		w.Printf("type %s struct {\n*%s\n%s // for its unexported methods\n}\n", p.name, p.state.text, p.usual.text)
	} else {
		w.Printf("type %s struct{ *%s }\n", p.name, p.state.text)
	}
}

// alias declares a name for e that no method of p has.
func (w *proxyWriter) alias(p *proxy, e embedding, role string) embedding {
	name := w.Name(p.name + role)
	for p.hasMethod(name) {
		name = w.Name(p.name + role)
	}
	w.Printf("\ntype %s = %s\n", name, e.text)
	return embedding{name, name}
}

// builder writes the function that makes the proxy of a func or a record.
func (w *proxyWriter) builder(p *proxy) {
	w.Printf("\n// %s returns the proxy of %s.\n", p.name, display(p.typ))
	w.Printf("func %s(%s *%s, _ %s) %[4]s {\nreturn ", p.name, w.p, p.state.text, p.text)
	if p.methods[0].name == "" {
		w.Printf("func")
		w.body(p, 0, w.p)
		w.Printf("\n}\n")
		return
	}
	literal := p.text
	if pointer, ok := p.typ.Underlying().(*types.Pointer); ok {
		literal = "&" + w.spell(pointer.Elem())
	}
	w.Printf("%s{\n", literal)
	for i, m := range p.methods {
		w.Printf("%s: func", m.name)
		w.body(p, i, w.p)
		w.Printf(",\n")
	}
	w.Printf("}\n}\n")
}

// body writes the signature and body of method i. state is its *depimpl.Proxy.
func (w *proxyWriter) body(p *proxy, i int, state string) {
	m := p.methods[i]
	names := m.paramNames(w.p, w.t, w.f, w.errVar, w.depimpl, w.context, p.frames[i], "nil")
	ctx, args := w.context+".Background()", names
	if m.hasContext() {
		ctx, args = names[0], names[1:]
	}
	w.Printf("%s {\n", w.header(m, names))
	w.Printf("if %s := %s.Direct(%s, %s, %d); %[1]s != nil {\n", w.t, w.depimpl, ctx, state, i)
	w.Printf("%s\n", m.forward(m.on("(*"+w.t+")"), names))
	if m.sig.Results().Len() == 0 {
		w.Printf("return\n")
	}
	w.Printf("}\n")

	fields := make([]string, len(args))
	for j, arg := range args {
		fields[j] = "A" + strconv.Itoa(j) + ": " + arg
	}
	w.Printf("%s := &%s{%s}\n", w.f, p.frames[i], strings.Join(fields, ", "))
	call := fmt.Sprintf("%s.Call(%s, %s, %d, %s)", w.depimpl, ctx, state, i, w.f)
	switch results := strings.Join(w.results(m), ", "); {
	case results == "":
		w.Printf("_ = %s\n}", call)
	case results == w.errVar:
		w.Printf("return %s\n}", call)
	case m.hasError():
		w.Printf("%s := %s\nreturn %s\n}", w.errVar, call, results)
	default:
		w.Printf("_ = %s\nreturn %s\n}", call, results)
	}
}

// frame writes the struct that holds a call of method i: a depimpl.Frame.
func (w *proxyWriter) frame(p *proxy, i int) {
	m := p.methods[i]
	ctx := "_"
	var args, fields []string
	for j := range m.sig.Params().Len() {
		if j == 0 && m.hasContext() {
			ctx, args = w.ctx, append(args, w.ctx)
			continue
		}
		name := "A" + strconv.Itoa(len(fields))
		args = append(args, w.f+"."+name)
		fields = append(fields, w.field(name, m.sig.Params().At(j)))
	}
	results := w.results(m)
	for j, result := range results {
		if result != w.errVar {
			fields = append(fields, w.field("R"+strconv.Itoa(j), m.sig.Results().At(j)))
		}
	}
	w.Printf("\ntype %s struct{%s}\n", p.frames[i], strings.Join(fields, "; "))

	w.Printf("\nfunc (%s *%s) Invoke(%s %s.Context, %s %s) ", w.f, p.frames[i], ctx, w.context, w.t, p.text)
	call := m.call(m.on(w.t), args)
	switch list := strings.Join(results, ", "); {
	case list == "":
		w.Printf("error {\n%s\nreturn nil\n}\n", call)
	case list == w.errVar:
		w.Printf("error {\nreturn %s\n}\n", call)
	case m.hasError():
		w.Printf("(%s error) {\n%s = %s\nreturn %[1]s\n}\n", w.errVar, list, call)
	default:
		w.Printf("error {\n%s = %s\nreturn nil\n}\n", list, call)
	}
}

func (w *proxyWriter) field(name string, v *types.Var) string {
	field := name + " " + w.spell(v.Type())
	if token.IsIdentifier(v.Name()) && v.Name() != "_" {
		field += " `name:\"" + v.Name() + "\"`"
	}
	return field
}

// results returns the variables that hold the results of m.
func (w *proxyWriter) results(m method) []string {
	results := make([]string, m.sig.Results().Len())
	for j := range results {
		results[j] = w.f + ".R" + strconv.Itoa(j)
	}
	if m.hasError() {
		results[len(results)-1] = w.errVar
	}
	return results
}

// on returns the expression for m of target.
func (m method) on(target string) string {
	if m.name == "" {
		return target
	}
	return target + "." + m.name
}
