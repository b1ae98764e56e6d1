package proxygen

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/gosrc"
)

const depimplPath = "github.com/knot/knot/depimpl"

// gatesField is the field of depimpl.Shell.
const gatesField = "KnotGates"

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
		return c, refusal{fmt.Errorf("%s has no methods that a proxy could intercept", display(t)), "remove the directive"}
	}
	if c.isInterface && c.hasMethod(gatesField) {
		return c, refusal{fmt.Errorf("%s has a method %s, and a proxy needs that name", display(t), gatesField), "rename the method, or remove the directive"}
	}
	if err := f.CheckType(t); err != nil {
		return c, err
	}
	return c, checkPredeclared(f, "error", "nil")
}

// Names says what to call the declarations of Proxies.
type Names struct {
	Set     string          // the type whose value depimpl.AddProxies takes
	Suffix  string          // ends every other name
	Imports map[string]bool // of the package's other files, and so not to be declared
}

// Proxies writes a proxy for each distinct type of ts, in that order. No line of
// one proxy depends on the others. If a type fails Check, nothing is written.
func Proxies(f *gosrc.File, ts []types.Type, names Names) error {
	proxies, err := distinctProxies(f, ts)
	if err != nil {
		return err
	}
	f.Reserve(names.Set)
	w := &proxyWriter{
		writer:  writer{File: f},
		depimpl: f.Import(depimplPath, "depimpl"), context: f.Import("context", "context"),
		p: f.Local("p"), t: f.Local("t"), f: f.Local("f"), gate: f.Local("gate"), table: f.Local("table"),
		ctx: f.Local("ctx"), ok: f.Local("ok"), errVar: f.Local("err"),
	}
	nameProxies(f, proxies, names)
	for _, p := range proxies {
		f.ExpectType(p.typ)
		for _, m := range p.methods {
			f.ExpectType(m.sig)
		}
	}

	for _, p := range proxies {
		p.text = w.spell(p.typ)
		if p.isLiteral() { // each method would repeat it
			p.text = w.alias(p, "Target", p.text)
		}
		if p.isInterface {
			w.declareType(p)
		}
	}
	if slices.ContainsFunc(proxies, func(p *proxy) bool { return p.isInterface }) {
		// The heading also keeps a new last type and a new first method from conflicting.
		w.Printf("\n// Each method calls its target directly, unless the call must go through its gate.\n")
	}
	for _, p := range proxies {
		if p.isInterface {
			w.declareMethods(p)
		}
	}
	w.Printf("\n// %s tells knot of the proxies in this file, once a program needs one.\ntype %[1]s struct{}\n", names.Set)
	w.Printf("\nfunc (%s) KnotProxies(%s *%s.ProxyTable) {\n", names.Set, w.table, w.depimpl)
	for _, p := range proxies {
		for _, m := range p.methods {
			w.describe(p, m)
		}
	}
	w.Printf("}\n")
	return w.err
}

// A proxy is a callable with the names that its generated code uses.
type proxy struct {
	callable
	key  string // its type, with whole import paths
	text string // its type, as the file spells it
	name string // the type that implements an interface; a func or a record may have none
}

// distinctProxies returns one proxy for each type.
func distinctProxies(f *gosrc.File, ts []types.Type) ([]*proxy, error) {
	var proxies []*proxy
	for _, t := range ts {
		c, err := inspectProxy(f, t)
		if err != nil {
			return nil, err
		}
		proxies = append(proxies, &proxy{callable: c, key: types.TypeString(t, nil)})
	}
	var seen typeutil.Map
	return slices.DeleteFunc(proxies, func(p *proxy) bool { return seen.Set(p.typ, true) != nil }), nil
}

type proxyWriter struct {
	writer
	depimpl, context string // imports
	// Local variables. p is the proxy, t its target and f the frame.
	p, t, f, gate, table, ctx, ok, errVar string
}

// declareType writes the type of an interface's proxy.
func (w *proxyWriter) declareType(p *proxy) {
	mostInLine := 3 // more get a line each, which the 14 lines of a method have room for
	if p.sealed {
		mostInLine = 5
	}
	var names []string
	for _, m := range p.methods {
		names = append(names, m.name)
	}
	// The gates are one field, so that gofmt has no column to align.
	gates := fmt.Sprintf("struct{ %s %s.Gate }", strings.Join(names, ", "), w.depimpl)
	if len(names) > mostInLine {
		gates = fmt.Sprintf("struct {\n%s %s.Gate\n}", strings.Join(names, ",\n"), w.depimpl)
	}
	shell := fmt.Sprintf("%s.Shell[%s]", w.depimpl, gates)
	if !p.sealed {
		w.Printf("type %s %s\n", p.name, shell)
		return
	}

	// It embeds the interface, for the methods that it cannot declare.
	usual, field := p.text, w.FieldName(p.typ)
	if p.isLiteral() {
		field = p.text
	}
	if field == "" || field == "Shell" || field == gatesField || p.hasMethod(field) {
		usual = w.alias(p, "Usual", usual)
	}
	if p.hasMethod("Shell") {
		shell = w.alias(p, "Shell", shell)
	}
	w.Printf("type %s struct {\n%s\n%s\n}\n", p.name, shell, usual)
}

// alias declares a name for the type text that no method of p has.
func (w *proxyWriter) alias(p *proxy, role, text string) string {
	name := w.Name(p.name + role)
	for p.hasMethod(name) {
		name = w.Name(p.name + role)
	}
	w.Printf("type %s = %s\n", name, text)
	return name
}

func (w *proxyWriter) declareMethods(p *proxy) {
	for _, m := range p.methods {
		w.Printf("\nfunc (%s *%s) %s", w.p, p.name, m.name)
		w.body(p, m, w.p+"."+gatesField+"."+m.name)
		w.Printf("\n")
	}
}

// body writes the signature and body of m, whose calls enter by gate.
func (w *proxyWriter) body(p *proxy, m method, gate string) {
	frame := w.frameOf(m)
	needed := []string{w.p, w.t, w.f, w.gate, w.ok, w.errVar, w.depimpl, w.context}
	names := m.paramNames(append(needed, identifiers(p.text+" "+frame.typ(0))...)...)
	ctx, args := w.context+".Background()", names
	if m.hasContext() {
		ctx, args = names[0], names[1:]
	}
	w.Printf("%s {\n", w.header(m.signature(names)))
	w.Printf("if %s, %s := %s.Target(%s).(*%s); %[2]s {\n", w.t, w.ok, gate, ctx, p.text)
	w.Printf("%s\n", m.forward(m.on("(*"+w.t+")"), names))
	if m.sig.Results().Len() == 0 {
		w.Printf("return\n")
	}
	w.Printf("}\n")

	var results []string
	for i := frame.args; i < len(frame.types); i++ {
		result := frame.field(w.f, i)
		if holdsLock(w.File, m.sig.Results().At(i-frame.args).Type()) {
			result = fmt.Sprintf("*(*%s)(&%s)", frame.types[i], result) // vet objects to the plain form
		}
		results = append(results, result)
	}
	f, err := "_", "_"
	if len(results) > 0 {
		f = w.f
	}
	if m.hasError() {
		err, results = w.errVar, append(results, w.errVar)
	}
	if p.isInterface {
		gate = "&" + gate
	}
	call := fmt.Sprintf("%s.Through(%s, %s, %s)", w.depimpl, ctx, gate, frame.literal(0, args))
	if len(results) == 0 {
		w.Printf("_, _ = %s\n}", call)
		return
	}
	w.Printf("%s, %s := %s\nreturn %s\n}", f, err, call, strings.Join(results, ", "))
}

// describe writes the statement that adds m to the table.
func (w *proxyWriter) describe(p *proxy, m method) {
	if p.isInterface {
		w.Printf("%s.ProxyMethod(%s, (*%s)(nil), %q, ", w.depimpl, w.table, p.name, m.description())
	} else {
		empty := w.spell(types.Universe.Lookup("any").Type())
		w.Printf("%s.ProxyFunc(%s, %q, func(%s *%[1]s.Gate) %[5]s {\nreturn func", w.depimpl, w.table, m.description(), w.gate, empty)
		w.body(p, m, w.gate)
		w.Printf("\n}, ")
	}
	w.invoker(p, m)
	w.Printf(")\n")
}

// invoker writes the func that calls m with the arguments in a frame.
func (w *proxyWriter) invoker(p *proxy, m method) {
	frame := w.frameOf(m)
	var args, results []string
	ctx := "_"
	if m.hasContext() {
		ctx, args = w.ctx, append(args, w.ctx)
	}
	for i := range frame.types {
		if i < frame.args {
			args = append(args, frame.field(w.f, i))
		} else {
			results = append(results, frame.field(w.f, i))
		}
	}
	w.Printf("func(%s %s.Context, %s *%s, %s *%s) ", ctx, w.context, w.t, p.text, w.f, frame.typ(0))
	call := m.call(m.on("(*"+w.t+")"), args)
	switch list := strings.Join(results, ", "); {
	case list == "" && m.hasError():
		w.Printf("error {\nreturn %s\n}", call)
	case list == "":
		w.Printf("error {\n%s\nreturn nil\n}", call)
	case m.hasError():
		w.Printf("(%s error) {\n%s, %[1]s = %[3]s\nreturn %[1]s\n}", w.errVar, list, call)
	default:
		w.Printf("error {\n%s = %s\nreturn nil\n}", list, call)
	}
}

// description returns m's signature as depimpl.ProxyMethod takes it.
func (m method) description() string {
	params, results := declaredNames(m.sig.Params()), declaredNames(m.sig.Results())
	if m.hasContext() {
		params[0] = "<context>"
	}
	if m.hasError() {
		results[len(results)-1] = "<error>"
	}
	text := m.name + "(" + strings.Join(params, ", ") + ")"
	if len(results) > 0 {
		text += " (" + strings.Join(results, ", ") + ")"
	}
	return text
}

// on returns the expression for m of target.
func (m method) on(target string) string {
	if m.name == "" {
		return target
	}
	return target + "." + m.name
}
