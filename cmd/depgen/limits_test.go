package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// repeat returns format once for each i below n, with i and i+1 as arguments.
func repeat(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format+"\n", i, i+1)
	}
	return b.String()
}

// Without the limits, those that double would need 2^40 steps.
func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("this reaches limits of up to half a million types")
	}
	t.Parallel()
	const generic = "type W[E any] struct{ A, B E }\n"
	doubled := strings.Repeat("W[", 40) + "int" + strings.Repeat("]", 40)
	for name, test := range map[string]struct{ source, want string }{
		"modules that double": {
			"//dep:env\ntype App struct{ M0 }\ntype M40 struct{ N int }\n" +
				repeat(40, "type M%[1]d struct{ L%[1]d; R%[1]d }\ntype L%[1]d struct{ M%[2]d }\ntype R%[1]d struct{ M%[2]d }"),
			"App is too large: written out, it has more than 500000 types",
		},
		"aliases that double": {
			"//dep:env\ntype App struct{ A *A0 }\ntype Pair[A, B any] struct{}\ntype A40 = int\n" + repeat(40, "type A%d = Pair[A%d, A%[2]d]"),
			"App is too large",
		},
		"a generic type that doubles": {
			"//dep:env\ntype App struct{ X " + doubled + " `dep:\"input\"` }\n" + generic,
			"App is too large",
		},
		"one behind a pointer, in a signature": {
			"//dep:env\ntype App struct{ T T }\ntype T int\nfunc NewT(*" + doubled + ") T { return 0 }\n" + generic,
			"this instance of W is too large",
		},
		"one in a tag": {
			"//dep:env\ntype App struct{ T int `dep:\"new=New[" + doubled + "]\"` }\nfunc New[E any]() int { return 0 }\n" + generic,
			"this instance of W is too large",
		},
		"generic types that each double the last": {
			"//dep:env\ntype App struct{ X G0[int] `dep:\"input\"` }\ntype G8[E any] struct{ A, B E }\n" +
				repeat(8, "type G%d[E any] struct{ X G%d[G%[2]d[E]] }"),
			"App is too large",
		},
		"fields that double": {
			"//dep:env\ntype App struct{ C C0 `dep:\"input,fields\"` }\ntype C40 struct{}\n" +
				repeat(40, "type C%d struct{ A, B *C%d `dep:\"fields\"` }"),
			"App has more than 100000 components",
		},
		"views that double": {
			"//dep:env\ntype App struct{ T T }\ntype T int\nfunc NewT(V0Deps) T { return 0 }\ntype V40Deps struct{}\n" +
				repeat(40, "type V%dDeps struct{ A, B *V%dDeps }"),
			"its views have more than 100000 fields or 100 levels",
		},
		"deep modules": {
			"//dep:env\ntype App struct{ M0 }\ntype M101 struct{}\n" + repeat(101, "type M%d struct{ M%d }"),
			"App nests more than 100 levels",
		},
		"deep lists": {
			"import \"github.com/knot/knot/env\"\n//dep:env use=l0\ntype App struct{}\nvar l101 = env.Provide()\n" +
				repeat(101, "var l%d = env.Group(l%d, l%[2]d)"),
			"lists of providers nest more than 100 levels",
		},
		"an instantiation that feeds itself": {
			"//dep:env\ntype App struct{ T T }\ntype T int\nfunc NewT(MoreDeps[int]) T { return 0 }\ntype MoreDeps[E any] struct{ Next *MoreDeps[[]E] }\n",
			"instantiation cycle",
		},
	} {
		t.Run(name, func(t *testing.T) {
			m := newModule(t)
			m.write("app.go", "package app\n"+test.source)
			out, err := m.command("depgen").CombinedOutput()
			require.EqualError(t, err, "exit status 1")
			require.Regexp(t, `^app.go:\d+:\d+: .*`+test.want, string(out))
			require.Less(t, len(out), 10_000)
		})
	}
}

func TestLongChainCompilesAndRuns(t *testing.T) {
	t.Parallel()
	const n = 350 // several functions of entries
	m := newModule(t)
	m.write("main.go", fmt.Sprintf(`package main
import ("context"; "fmt")
//dep:env
type App struct {
%s F0 T0 `+"`dep:\"input\"`"+`
}
type T0 int
%s
func main() { app, _, err := NewApp(context.Background(), 0); fmt.Print(app.F%d, err) }
`, repeat(n, "F%[2]d T%[2]d"), repeat(n, "type T%[2]d int\nfunc NewT%[2]d(t T%[1]d) T%[2]d { return T%[2]d(t) + 1 }"), n))
	m.run("depgen")
	require.Equal(t, fmt.Sprint(n, " <nil>"), m.run("go", "run", "."))
}
