package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var seed = flag.Uint64("seed", 1, "seed of the random environments")

// TestGeneratedAndReflectedAgree builds random environments both ways. Each is a
// package with the struct Generated, which has //dep:env, and the struct
// Reflected, which has the same fields and no wiring.
func TestGeneratedAndReflectedAgree(t *testing.T) {
	t.Parallel()
	const cases = 120
	m := newModule(t)
	trace, err := os.ReadFile(filepath.Join("testdata", "trace", "trace.go"))
	require.NoError(t, err)
	m.write("trace/trace.go", string(trace))
	var imports, calls strings.Builder
	for i := range cases {
		name := fmt.Sprintf("c%03d", i)
		m.write(name+"/env.go", randomEnv(name, rand.New(rand.NewPCG(*seed, uint64(i)))))
		fmt.Fprintf(&imports, "%q\n", "example.com/app/"+name)
		fmt.Fprintf(&calls, "%s.Run()\n", name)
	}
	m.write("main.go", fmt.Sprintf("package main\nimport (\n%s)\nfunc main() {\n%s}\n", &imports, &calls))

	refusals, _ := m.command("depgen", "./...").CombinedOutput() // the cases below account for it
	lines := strings.Split(m.run("go", "run", "-ldflags=-s -w", "."), "\n")
	outcomes := map[string]int{}
	for i := range cases {
		name := fmt.Sprintf("c%03d", i)
		static, generated, reflected := lines[3*i], lines[3*i+1], lines[3*i+2]
		source, _ := os.ReadFile(filepath.Join(m.dir, name, "env.go"))
		require.Equal(t, refusalKinds(string(refusals), name), static, "%s\n%s", source, refusals)
		if static != "" {
			outcomes["refused"]++
			continue
		}
		require.FileExists(t, filepath.Join(m.dir, name, "dep_gen.go"), "%s", refusals)
		require.Equal(t, reflected, generated, "%s", source)
		outcomes[generated[:strings.IndexByte(generated, ':')]]++
	}
	t.Log(outcomes)
	for _, outcome := range []string{"refused", "built", "failed"} {
		require.Greater(t, outcomes[outcome], cases/30, outcome)
	}
}

// refusalKinds returns the kinds of mistake that depgen found in a package.
func refusalKinds(output, pkg string) string {
	var kinds []string
	for kind, text := range map[string]string{"ambiguous": "is ambiguous", "cycle": "dependency cycle|needs what it advises", "missing": "nothing provides"} {
		if regexp.MustCompile(`(?m)^` + pkg + `.*(` + text + `)`).MatchString(output) {
			kinds = append(kinds, kind)
		}
	}
	slices.Sort(kinds)
	return strings.Join(kinds, " ")
}

// A piece is one component of a random environment.
type piece struct {
	name, typ, form string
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

type envWriter struct {
	*rand.Rand
	pieces                         []piece
	decls, fields, providers, opts strings.Builder
	group                          bool
}

func (w *envWriter) oneIn(n int) bool { return w.IntN(n) == 0 }

func randomEnv(pkg string, r *rand.Rand) string {
	w := &envWriter{Rand: r, group: r.IntN(2) == 0}
	for i := range 3 + w.IntN(7) {
		w.pieces = append(w.pieces, w.piece(fmt.Sprint("P", i)))
	}
	for _, i := range w.Perm(len(w.pieces)) {
		p := &w.pieces[i]
		w.constructor("new"+p.name, p, i)
		if p.hidden {
			fmt.Fprintf(&w.providers, "env.Provide(new%s),\n", p.name)
			continue
		}
		fmt.Fprintf(&w.providers, "env.At(%q, env.Provide(new%[1]s)),\n", p.name)
		typ := p.typ
		if !slices.Contains(p.tags, "lazy") && w.oneIn(8) {
			typ = "dep.Lazy[" + typ + "]"
		}
		fmt.Fprintf(&w.fields, "%s %s `dep:%q`\n", p.name, typ, strings.Join(p.tags, ","))
		w.option(p)
	}
	if w.group {
		w.fields.WriteString("Members []trace.Shower `dep:\"all\"`\n")
	}
	if w.oneIn(4) {
		w.fields.WriteString("Advice advice.Advice `dep:\"global\"`\n")
		w.providers.WriteString("env.Provide(trace.Advice),\n")
	}
	return fmt.Sprintf(envSource, pkg, &w.fields, &w.providers, &w.opts, &w.decls)
}

const envSource = `package %s

import (
	"example.com/app/trace"
	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

var _ advice.Advice
var _ dep.Env

//dep:env use=providers
type Generated struct {
%s}

type Reflected Generated

var providers = env.Group(
%s)

func Run() {
	trace.Compare[Generated, Reflected](providers, env.Group(
%s))
}

%s`

func (w *envWriter) piece(name string) piece {
	if len(w.pieces) > 0 && w.oneIn(8) {
		earlier := &w.pieces[w.IntN(len(w.pieces))]
		p := piece{name: name, typ: earlier.typ, form: earlier.form, twin: true}
		earlier.hidden = false
		if !w.oneIn(4) {
			p.tags = []string{"default"}
		}
		return p
	}
	p := piece{name: name, typ: "T" + name, hidden: w.oneIn(6)}
	switch p.form = []string{"pointer", "pointer", "member", "func", "func", "record"}[w.IntN(6)]; p.form {
	case "func":
		fmt.Fprintf(&w.decls, "type %s func(int) string\n", p.typ)
	case "record":
		fmt.Fprintf(&w.decls, "type %s struct{ Show func(int) string }\n", p.typ)
	case "member":
		fmt.Fprintf(&w.decls, "type %s struct{ trace.Member }\n", p.typ)
	default:
		fmt.Fprintf(&w.decls, "type %s struct{ *trace.Part }\n", p.typ)
	}
	if p.form == "pointer" || p.form == "member" {
		p.typ = "*" + p.typ
	} else if w.oneIn(4) {
		p.tags = []string{"lazy"}
	}
	return p
}

// constructor writes a constructor of p. It mostly needs the pieces before the
// i'th; of the others, mostly those that can tie a knot.
func (w *envWriter) constructor(name string, p *piece, i int) {
	var params, args []string
	for k, q := range w.pieces {
		typ, arg := q.typ, fmt.Sprint("a", k)
		value := arg
		switch {
		case !w.oneIn(3):
			continue
		case w.oneIn(6):
			typ, value = "dep.Lazy["+typ+"]", "trace.Later("+arg+")"
		case k >= i && q.typ[0] == '*' && !w.oneIn(12):
			continue
		case w.oneIn(5):
			typ, value = "struct{ "+q.name+" "+typ+"; None *int `dep:\"optional\"` }", arg+"."+q.name
		case q.twin && !p.hidden && len(params) == 0 && w.oneIn(2):
			p.tags = append(slices.Clip(p.tags), "with="+q.name)
		}
		params, args = append(params, arg+" "+typ), append(args, value)
	}
	for _, extra := range []struct {
		typ   string
		taken bool
	}{{"[]trace.Shower", w.group && w.oneIn(6)}, {"trace.Shower", w.oneIn(40)}} {
		if arg := fmt.Sprint("x", len(params)); extra.taken {
			params, args = append(params, arg+" "+extra.typ), append(args, arg)
		}
	}
	results, cleanup := p.typ, ""
	if w.oneIn(2) {
		results, cleanup = results+", func()", ", part.Cleanup"
	}
	fmt.Fprintf(&w.decls, "func %s(%s) (%s, error) {\npart, err := trace.Open(%[1]q, %[4]v, %s)\nreturn %s%s, err\n}\n",
		name, strings.Join(params, ", "), results, w.oneIn(25), strings.Join(args, ", "), p.value("part"), cleanup)
}

func (w *envWriter) option(p *piece) {
	switch w.IntN(16) {
	case 0:
		fmt.Fprintf(&w.opts, "env.At(%q, env.Replace[%s](%s)),\n", p.name, p.typ, p.value(`(&trace.Part{Name: "fake"})`))
	case 1:
		other := *p
		w.constructor("other"+p.name, &other, w.IntN(len(w.pieces)))
		fmt.Fprintf(&w.opts, "env.Override(other%s),\n", p.name)
	case 2:
		fmt.Fprintf(&w.opts, "env.Only[%s](),\n", p.typ)
	}
}
