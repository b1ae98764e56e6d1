package wire

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// These are chosen to collide with each other, with keywords and predeclared
// names, and with the names that generated code uses.
var (
	packageNames = strings.Fields("client client client2 store config err v v2 cleanup arg s3 db errors wire httpServer édition")
	typeNames    = strings.Fields(`Client Client Client2 Store StoreStore Config DB S3 HTTPServer URLs V V2 Arg Err Cleanup
		Cleanup2 Map Type Interface String Error Nil Édition ÉTÉ X_y A1B ClientClient`)
	ownNames   = strings.Fields("client store2 config v v3 cleanup arg dB db s3 storeStore _wireValue _wireClientValue")
	paramNames = strings.Fields("_ _ client store err cleanup v x string s3")
	basicTypes = []string{"int", "string", "bool", "byte", "float64", "[]string", "error"}
)

// A component is one type of a random project, and the way to provide it.
// Source spells package i as p<i>, even in that package.
type component struct {
	pkg           int
	typ           string
	item          string // what a set lists; empty for a parameter of injectors
	needs         []*component
	cleanup, fail bool
	direct        bool // listed in wire.Build, and in no set
}

// providedContext is a need of some components, and belongs to no package of a project.
var providedContext = &component{typ: "trace.Ctx", item: "trace.NewCtx", direct: true}

// A maker makes one random project. Its last package holds the injectors.
type maker struct {
	*rand.Rand
	dir        string
	names      []string // of the packages
	decls      []strings.Builder
	taken      map[string]bool
	components []*component
	// With environments, no injector has a mistake, and each has environments beside it.
	environments bool
}

func newMaker(seed uint64, environments bool) *maker {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 0)), dir: fmt.Sprint("seed", seed), taken: map[string]bool{}}
	m.environments = environments
	m.taken["error"] = environments // which is no component there
	m.decls = make([]strings.Builder, 2+m.IntN(4))
	for pkg := range m.decls {
		m.names = append(m.names, pick(m, packageNames))
		for range 2 + m.IntN(6) {
			m.addComponent(pkg)
		}
	}
	return m
}

func pick[T any](m *maker, from []T) T { return from[m.IntN(len(from))] }

func (m *maker) oneIn(n int) bool { return m.IntN(n) == 0 }

// fresh returns one of names that scope does not have yet.
func (m *maker) fresh(scope any, names []string) string {
	name := pick(m, names)
	for m.taken[fmt.Sprint(scope, ".", name)] {
		name = pick(m, names) + fmt.Sprint(m.IntN(9))
	}
	m.taken[fmt.Sprint(scope, ".", name)] = name != "_"
	return name
}

func (m *maker) declare(pkg int, format string, args ...any) {
	fmt.Fprintf(&m.decls[pkg], format+"\n\n", args...)
}

func (m *maker) add(c *component) *component {
	c.direct = c.item != "" && m.oneIn(4)
	m.components = append(m.components, c)
	return c
}

// someComponents returns up to four, the latest being the likeliest.
func (m *maker) someComponents() (some []*component) {
	for i := 0; i < 4 && len(m.components) > 0; i++ {
		c := m.components[max(m.IntN(len(m.components)), m.IntN(len(m.components)))]
		if !m.oneIn(4) && !slices.Contains(some, c) {
			some = append(some, c)
		}
	}
	return some
}

func (m *maker) addComponent(pkg int) {
	name := m.fresh(pkg, typeNames)
	named := fmt.Sprintf("p%d.%s", pkg, name)
	c := &component{pkg: pkg, typ: pick(m, []string{"", "*"}) + named}
	switch m.IntN(10) {
	case 0: // a parameter
		m.declare(pkg, "type %s int", name)
		c.typ = pick(m, []string{"", "*", "[]"}) + named
	case 1:
		m.declare(pkg, "type %s struct{ N int }\n\nconst Default%[1]s = 7", name)
		c.typ = pick(m, []string{"", "*", "[]"}) + named
		literal := pick(m, []string{"{N: p%d.Default%s}", "{\nN: p%d.Default%s,\n}", "{1 + p%d.Default%s}"})
		if literal = fmt.Sprintf(literal, pkg, name); c.typ[0] == '[' {
			literal = "{\n" + literal + ",\n" + named + literal + ",\n}"
		}
		c.item = "wire.Value(" + strings.Replace(c.typ, "*", "&", 1) + literal + ")"
	case 2:
		m.declare(pkg, "type %s interface{ Is%[1]s() }\n\ntype The%[1]s struct{}\n\nfunc (The%[1]s) Is%[1]s() {}", name)
		c.typ, c.item = named, fmt.Sprintf("wire.InterfaceValue(new(%s), p%d.The%s{})", named, pkg, name)
	case 3:
		m.addStruct(c, name, named)
	case 4:
		m.addFields(c, name, named)
		return
	case 5:
		m.declare(pkg, "type %s struct{}\n\nfunc (%[1]s) Is%[1]s() {}", name)
		m.addFunc(c, name)
		iface := m.fresh(pkg, typeNames)
		m.declare(pkg, "type %s interface{ Is%s() }", iface, name)
		bound := &component{pkg: pkg, typ: fmt.Sprintf("p%d.%s", pkg, iface), needs: []*component{c}}
		bound.item = fmt.Sprintf("wire.Bind(new(%s), new(%s))", bound.typ, c.typ)
		m.add(c).direct = false // wire wants it in the binding's set or below
		m.add(bound)
		return
	default:
		m.declare(pkg, "type %s %s", name, pick(m, []string{"struct{}", "int", "string", "bool", "[2]int", "func()", "complex64", "chan int"}))
		c.typ = pick(m, []string{"", "", "*", "*", "*", "**", "[]", "map[string]", "[3]", "func() ", "<-chan "}) + named
		if basic := pick(m, basicTypes); m.oneIn(8) && !m.taken[basic] {
			m.taken[basic], c.typ = true, basic
		}
		m.addFunc(c, name)
	}
	m.add(c)
	if m.environments && m.oneIn(3) {
		m.addPrivate(pkg)
	}
}

// addPrivate adds a component that is made from a closer which its package does not
// export, and from a context that a provider makes.
func (m *maker) addPrivate(pkg int) {
	id := len(m.components)
	m.declare(pkg, `type inner%[1]d struct{ n int }

func (*inner%[1]d) Close() error { trace.Call("Close %[1]d"); return nil }

func NewInner%[1]d() *inner%[1]d { trace.Call("NewInner%[1]d"); return &inner%[1]d{%[1]d} }

type Outer%[1]d struct{}

func NewOuter%[1]d(ctx trace.Ctx, in *inner%[1]d) Outer%[1]d {
	trace.Call("NewOuter", in.n, ctx.Value(trace.Key{}))
	return Outer%[1]d{}
}`, id)
	m.add(&component{
		pkg: pkg, typ: fmt.Sprintf("p%d.Outer%d", pkg, id), needs: []*component{providedContext},
		item: fmt.Sprintf("wire.NewSet(p%d.NewInner%d, p%[1]d.NewOuter%[2]d)", pkg, id),
	})
}

func (m *maker) addFunc(c *component, name string) {
	c.needs, c.cleanup, c.fail = m.someComponents(), m.oneIn(3), m.oneIn(3)
	c.item = fmt.Sprintf("p%d.New%s", c.pkg, name)
	var params []string
	for i, need := range c.needs {
		typ := need.typ
		if elem, ok := strings.CutPrefix(typ, "[]"); ok && i == len(c.needs)-1 && m.oneIn(2) {
			typ = "..." + elem
		} else if m.oneIn(8) {
			alias := m.fresh(c.pkg, typeNames)
			m.declare(c.pkg, "type %s = %s", alias, typ)
			typ = alias
		}
		params = append(params, "_ "+typ)
	}
	results, body := "_ "+c.typ, ""
	if c.cleanup {
		results, body = results+", undo func()", fmt.Sprintf("undo = trace.Open(\"%d\")\n", len(m.components))
	}
	if c.fail {
		results, body = results+", e error", "if e = trace.Step(); e != nil {\nreturn\n}\n"+body
	}
	body = fmt.Sprintf("trace.Call(%q)\n", c.item) + body
	m.declare(c.pkg, "func New%s(%s) (%s) {\n%sreturn\n}", name, strings.Join(params, ", "), results, body)
}

func (m *maker) addStruct(c *component, name, named string) {
	c.needs = m.someComponents()
	var fields, quoted string
	for i, need := range c.needs {
		fields += fmt.Sprintf("Field%d %s\n", i, need.typ)
		quoted = fmt.Sprintf(`, "Field%d"`, i) + quoted
	}
	switch m.IntN(3) {
	case 0:
		c.item = named + "{}"
	case 1:
		c.item, fields = fmt.Sprintf(`wire.Struct(new(%s), "*")`, named), fields+"skipped uint `wire:\"-\"`\n"
	default:
		c.item, fields = fmt.Sprintf("wire.Struct(new(%s)%s)", named, quoted), fields+"Other uint\n"
	}
	m.declare(c.pkg, "type %s struct {\n%s}", name, fields)
}

// addFields adds a struct that is a value, and a field of it.
func (m *maker) addFields(c *component, name, named string) {
	field := m.fresh(c.pkg, typeNames)
	m.declare(c.pkg, "type %s string\n\ntype %s struct{ %[1]s }", field, name)
	c.item = "wire.Value(" + strings.Replace(c.typ, "*", "&", 1) + "{})"
	selected := &component{pkg: c.pkg, typ: fmt.Sprintf("p%d.%s", c.pkg, field), needs: []*component{m.add(c)}}
	if c.typ != named && m.oneIn(2) {
		selected.typ = "*" + selected.typ
	}
	selected.item = fmt.Sprintf("wire.FieldsOf(new(%s), %q)", c.typ, field)
	m.add(selected)
}

// injector returns the source of an injector, which now and then has a mistake.
func (m *maker) injector(name string) string {
	out := m.components[len(m.components)-1-m.IntN(3)]
	var params, inputs, items []string
	var cleanup, fail bool
	named := m.oneIn(2)
	seen := map[*component]bool{}
	var visit func(c *component)
	visit = func(c *component) {
		if seen[c] {
			return
		}
		seen[c] = true
		cleanup, fail = cleanup || c.cleanup, fail || c.fail
		set := fmt.Sprintf("p%d.Set", c.pkg)
		if c.item == "" {
			inputs = append(inputs, c.typ)
		}
		switch {
		case c.item == "" && named:
			params = append(params, m.fresh(name, paramNames)+" "+c.typ)
		case c.item == "":
			params = append(params, c.typ)
		case c.direct && strings.HasPrefix(c.item, "wire.Bind"):
			items = append(items, c.item)
		case c.direct:
			items = append(items, fmt.Sprintf(pick(m, []string{"%s", "(%s)", "wire.NewSet(%s)"}), c.item))
		case !slices.Contains(items, set):
			items = append(items, set)
		}
		for _, need := range c.needs {
			visit(need)
		}
	}
	visit(out)
	if m.environments {
		m.addEnvironments(name, inputs, out, items)
	}
	if n := len(params); n > 0 && m.oneIn(2) {
		params[n-1] = strings.Replace(params[n-1], "[]", "...", 1)
	}
	other, mistake := pick(m, m.components), m.IntN(40)
	if m.environments {
		mistake = -1
	}
	switch mistake {
	case 0, 1:
		items = items[min(1, len(items)):]
	case 2, 3: // unused, or a second provider
		if other.item != "" {
			items = append(items, other.item)
		}
	case 4:
		cleanup = false
	case 5:
		fail = false
	}
	m.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	results := out.typ
	if cleanup || m.oneIn(4) {
		results += ", func()"
	}
	if fail || m.oneIn(4) {
		results += ", error"
	}
	return fmt.Sprintf("// %s is random.\nfunc %[1]s(%s) (%s) {\npanic(wire.Build(%s))\n}\n\n",
		name, strings.Join(params, ", "), results, strings.Join(items, ", "))
}

// addEnvironments declares two environments that give out, one over a set and an
// explicit one over the injector, and for each a function with an injector's
// signature that builds it.
func (m *maker) addEnvironments(injector string, inputs []string, out *component, items []string) {
	var fields, params, args string
	result := "Out"
	for i, typ := range inputs {
		fields += fmt.Sprintf("In%d %s `dep:\"input\"`\n", i, typ)
		params, args = params+fmt.Sprintf("in%d %s, ", i, typ), args+fmt.Sprintf(", in%d", i)
	}
	if out.item == "" {
		result = "In0"
	} else {
		fields += "Out " + out.typ + "\n"
	}
	root := len(m.decls) - 1
	m.declare(root, "var %sSet = wire.NewSet(%s)", injector, strings.Join(items, ", "))
	for _, env := range [][2]string{{injector + "AsEnv", injector + "Set"}, {injector + "AsExplicit", injector + " explicit"}} {
		m.declare(root, `//dep:env name=%[1]sBuild use=%[2]s
type %[1]sEnv struct {
%[3]s}

func %[1]s(%[4]s) (_ %s, _ func(), failure error) {
	app, life, failure := %[1]sBuild(trace.Context%[6]s)
	if failure != nil {
		return
	}
	return app.%s, func() { trace.Must(life.Close(trace.Context)) }, nil
}`, env[0], env[1], fields, params, out.typ, args, result)
	}
}

// set returns the declaration of a package's set.
func (m *maker) set(pkg int) string {
	var items string
	for _, c := range m.components {
		if c.pkg == pkg && c.item != "" && !c.direct {
			items += c.item + pick(m, []string{", ", ",\n"})
		}
	}
	return "var Set = wire.NewSet(" + pick(m, []string{"", "\n"}) + items + ")\n\n"
}

func (m *maker) files() map[string]string {
	files := map[string]string{}
	root := len(m.decls) - 1
	for pkg := range root {
		files[m.folder(pkg)+"/a.go"] = m.file(pkg, m.decls[pkg].String()+m.set(pkg))
	}
	for range m.IntN(4) {
		m.declare(root, "var %s = 0", m.fresh(root, ownNames))
	}
	sources := []string{m.set(root), ""}
	var checks string
	for i := range 1 + m.IntN(3) {
		name := fmt.Sprint("inject", i)
		sources[min(i, m.IntN(2))] += m.injector(name)
		checks += "trace.Check(" + name + ")\n"
		if m.environments {
			checks += fmt.Sprintf("trace.Check(%sAsEnv)\ntrace.Check(%[1]sAsExplicit)\ntrace.Compare(%[1]s, %[1]sAsExplicit)\n", name)
		}
	}
	sources[0] += fmt.Sprintf("func copied(%s int) any {\n%s := 2\n_, _ = %[1]s, %[2]s\nreturn new(%s)\n}\n",
		m.fresh("copied", ownNames), m.fresh("copied", packageNames), pick(m, m.components).typ)
	m.declare(root, "func Run() {\n%s}", checks)
	files[m.dir+"/a.go"] = m.file(root, m.decls[root].String())
	for i, src := range sources {
		files[fmt.Sprintf("%s/wire%d.go", m.dir, i)] = "//go:build wireinject\n\n" + m.file(root, src)
	}
	return files
}

func (m *maker) folder(pkg int) string {
	if pkg == len(m.decls)-1 {
		return m.dir
	}
	return fmt.Sprintf("%s/dir%d", m.dir, pkg)
}

// file puts a package clause and the imports that it needs before src.
func (m *maker) file(pkg int, src string) string {
	src = strings.ReplaceAll(src, fmt.Sprintf("p%d.", pkg), "")
	src = strings.ReplaceAll(src, "wire.", "w0.") // a local may be called wire
	imports := [][2]string{{"w0", "github.com/google/wire"}, {"trace", modulePath + "/trace"}}
	for other := range pkg {
		imports = append(imports, [2]string{fmt.Sprint("p", other), modulePath + "/" + m.folder(other)})
	}
	head := "package " + m.names[pkg] + "\n\n"
	for _, imp := range imports {
		if strings.Contains(src, imp[0]+".") {
			head += fmt.Sprintf("import %s %q\n", imp[0], imp[1])
		}
	}
	return head + "\n" + src
}
