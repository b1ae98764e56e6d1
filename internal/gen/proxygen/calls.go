package proxygen

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// This file writes what with=calls adds to a fake.

// A callLog has the names by which a fake keeps and hands out its calls.
type callLog struct {
	mutex, calls string   // fields of the fake
	reset        string   // its method
	readers      []string // by method: the method that returns its calls
	types        []string // by method: the alias for the struct of one call
}

// nameLog gives way to the interface's methods and to the func fields. ResetCalls
// goes first: to call it as the reader of a method Reset does not compile, while the
// opposite mistake would.
func (w *fakeWriter) nameLog() {
	log := &callLog{mutex: w.taken.take("mu"), calls: w.taken.take("calls"), reset: w.taken.take("ResetCalls")}
	for _, m := range w.methods {
		log.readers = append(log.readers, w.taken.take(m.name+"Calls"))
		log.types = append(log.types, w.fakes.name(withFirst(unicode.ToLower, w.name)+withFirst(unicode.ToUpper, m.name)+"Call"))
	}
	w.log = log
	if w.fakes.add == "" {
		w.fakes.add, w.fakes.read = w.fakes.name("addCall"), w.fakes.name("readCalls")
	}
}

func (w *fakeWriter) logFields() {
	w.Printf("\n%s %s.Mutex // guards %s\n%[3]s struct {\n", w.log.mutex, w.Import("sync", "sync"), w.log.calls)
	for i, m := range w.methods {
		w.Printf("%s []%s%s\n", m.name, w.log.types[i], w.listed)
	}
	w.Printf("}\n")
}

// callTypes declares aliases, so that users can write the structs out and no name is exported.
func (w *fakeWriter) callTypes() {
	if len(w.methods) == 0 {
		return
	}
	w.Printf("\ntype (\n")
	for i, m := range w.methods {
		var fields []string
		for k, name := range m.fieldNames() {
			fields = append(fields, name+" "+w.spell(m.sig.Params().At(k).Type()))
		}
		w.Printf("%s%s = struct{%s}\n", w.log.types[i], w.declared, strings.Join(fields, ";"))
	}
	w.Printf(")\n")
}

// logNames returns the names that the statement of logCall needs for method i.
func (w *fakeWriter) logNames(i int) []string {
	if w.log == nil {
		return nil
	}
	names := []string{w.fakes.add, w.log.types[i]}
	for param := range w.methods[i].sig.Params().Variables() {
		name, _, _ := strings.Cut(w.copier(param.Type()), ".")
		names = append(names, name)
	}
	return names
}

// logCall writes the statement that notes a call of method i, whose parameters have these names.
func (w *fakeWriter) logCall(i int, params []string) {
	m, values := w.methods[i], slices.Clone(params)
	for k := range values {
		if copier := w.copier(m.sig.Params().At(k).Type()); copier != "" {
			values[k] = copier + "(" + values[k] + ")"
		}
	}
	w.Printf("%s(%s, %s%s{%s})\n", w.fakes.add, w.logOf(m), w.log.types[i], w.listed, strings.Join(values, ", "))
}

// logOf returns the arguments that lead to the calls of m.
func (w *fakeWriter) logOf(m method) string {
	return fmt.Sprintf("&%s.%s, &%[1]s.%[3]s.%s", w.receiver, w.log.mutex, w.log.calls, m.name)
}

func (w *fakeWriter) reader(i int) {
	m, name := w.methods[i], w.log.readers[i]
	w.Printf("\n")
	if name != m.name+"Calls" {
		w.Printf("// %s returns the calls of %s. The usual name is taken.\n", name, m.name)
	}
	w.Printf("%s %s() []%s%s { return %s(%s) }\n", w.methodStart(), name, w.log.types[i], w.listed, w.fakes.read, w.logOf(m))
}

func (w *fakeWriter) resetter() {
	w.Printf("\n// %s forgets the calls so far.\n%s %[1]s() {\n", w.log.reset, w.methodStart())
	w.Printf("%s.%s.Lock()\ndefer %[1]s.%[2]s.Unlock()\n", w.receiver, w.log.mutex)
	w.Printf("%s.%s = %s%s{}.%[2]s\n}\n", w.receiver, w.log.calls, w.name, w.listed)
}

// Finish writes the functions that the fakes share, if they need any.
func (fs *Fakes) Finish() {
	if fs.add == "" {
		return
	}
	f := fs.file
	anything, _ := f.Type(types.Universe.Lookup("any").Type()) // which has a second spelling
	mu, calls, call, c := f.Local("mu"), f.Local("calls"), f.Local("call"), f.Local("C")
	lock := fmt.Sprintf("%s.Lock()\ndefer %[1]s.Unlock()", mu)
	params := fmt.Sprintf("[%s %s](%s *%s.Mutex, %s *[]%[1]s", c, anything, mu, f.Import("sync", "sync"), calls)
	f.Printf("\nfunc %s%s, %s %s) {\n%s\n*%s = append(*%[6]s, %[3]s)\n}\n", fs.add, params, call, c, lock, calls)
	f.Printf("\nfunc %s%s) []%s {\n%s\nreturn %s.Clone(*%s)\n}\n", fs.read, params, c, lock, f.Import("slices", "slices"), calls)
	if fs.keep != "" {
		fs.writeKeep(anything)
	}
}

// writeKeep writes the function that copies an argument if its type argument is a slice.
func (fs *Fakes) writeKeep(anything string) {
	f := fs.file
	f.Printf(`
// %[1]s returns %[4]s, or a copy if it is a slice.
func %[1]s[%[2]s %[3]s](%[4]s %[2]s) %[2]s {
if %[5]s := %[6]s.ValueOf(&%[4]s).Elem(); %[5]s.Kind() == %[6]s.Slice {
%[5]s.Set(%[6]s.AppendSlice(%[5]s.Slice3(0, 0, 0), %[5]s))
}
return %[4]s
}
`, fs.keep, f.Local("Arg"), anything, f.Local("arg"), f.Local("value"), f.Import("reflect", "reflect"))
}

// copier returns the function that copies an argument of type t for the log, or "".
func (w *fakeWriter) copier(t types.Type) string {
	if _, isParam := types.Unalias(t).(*types.TypeParam); isParam {
		if w.fakes.keep == "" {
			w.fakes.keep = w.fakes.name("keepArg")
		}
		return w.fakes.keep
	}
	if _, isSlice := t.Underlying().(*types.Slice); isSlice {
		return w.Import("slices", "slices") + ".Clone"
	}
	return ""
}

// fieldNames returns, for each parameter of m, the field that holds it in a call.
func (m method) fieldNames() []string {
	names, taken := make([]string, m.sig.Params().Len()), nameSet{}
	for i := range names {
		if name := exportedName(m.sig.Params().At(i).Name()); token.IsExported(name) {
			names[i] = taken.take(name)
		}
	}
	for i := range names {
		if names[i] == "" {
			names[i] = taken.take("Arg" + strconv.Itoa(i+1))
		}
	}
	return names
}

// initialisms are the words that Go writes in one case.
var initialisms = strings.Fields(`ACL API ASCII CPU CSS DNS EOF GUID HTML HTTP HTTPS ID IP JSON LHS QPS RAM RHS RPC SLA SMTP SQL
	SSH TCP TLS TTL UDP UI UID URI URL UTF8 UUID VM XML XMPP XSRF XSS`)

// exportedName returns ID for id, and UserID for userID. It is "" for a blank name.
func exportedName(name string) string {
	name = strings.TrimLeft(name, "_")
	switch upper := strings.ToUpper(name); {
	case name == "":
		return ""
	case slices.Contains(initialisms, upper):
		return upper
	}
	return withFirst(unicode.ToUpper, name)
}
