package proxygen_test

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

const randomPrelude = `package random

import (
	"context"
	"io"
	"iter"

	one "` + sample + `/lib/one/client"
	two "` + sample + `/lib/two/client"
	"` + sample + `/lib/blob"
)

type Page[T any] struct{ Items []T }

var _ func(context.Context, io.Reader, iter.Seq[one.Item], two.Item, blob.Ref)
`

var (
	leafTypes   = []string{"int", "string", "bool", "float64", "byte", "any", "error", "context.Context", "io.Reader", "one.Item", "two.Item", "blob.Ref", "blob.Hidden"}
	typeShapes  = []string{"*%s", "[]%s", "[blob.Size]%s", "map[string]%s", "chan (%s)", "<-chan %s", "chan<- %s", "iter.Seq[%s]", "Page[%s]", "blob.List[%s]", "func(...%s) error", "func() %s", "struct{ X %s `json:\"x\"` }", "interface{ M(%s) }"}
	paramNames  = []string{"ctx", "err", "call", "next", "p", "t", "f", "a0", "a1", "blob", "client", "context", "depimpl", "nil", "panic", "error", "größe", "ok", "gate", "string", "Page", "id", "ID", "arg2", "_x", "世", "slices", "sync", "addCall", "append"}
	methodNames = []string{"Get", "GetFunc", "GetFunc_", "Put", "Call", "Direct", "Invoke", "Proxy", "Core", "Überall", "GetCalls", "Reset", "ResetCalls", "mu", "calls"}
)

// randomPackage returns a package of n interfaces, the same ones every time.
func randomPackage(n int) string {
	src := randomPrelude
	for seed := range n {
		src += fmt.Sprintf("\ntype I%d interface {\n%s}\n", seed, rapid.Custom(randomMethods).Example(seed))
	}
	return src
}

func randomMethods(t *rapid.T) string {
	var methods string
	for _, name := range distinct(t, methodNames, rapid.IntRange(1, 4).Draw(t, "methods")) {
		params := rapid.SliceOfN(rapid.Custom(randomType), 0, 4).Draw(t, "params")
		if len(params) > 0 && rapid.Bool().Draw(t, "variadic") {
			params[len(params)-1] = "..." + params[len(params)-1]
		}
		if rapid.Bool().Draw(t, "context") {
			params = append([]string{"context.Context"}, params...)
		}
		results := rapid.SliceOfN(rapid.Custom(randomType), 0, 4).Draw(t, "results")
		if rapid.Bool().Draw(t, "error") {
			results = append(results, "error")
		}
		names := distinct(t, paramNames, len(params)+len(results))
		methods += name + randomList(t, names, params) + randomList(t, names[len(params):], results) + "\n"
	}
	return methods
}

func distinct(t *rapid.T, names []string, n int) []string {
	return rapid.Permutation(names).Draw(t, "names")[:n]
}

func randomList(t *rapid.T, names, types []string) string {
	if rapid.IntRange(0, 3).Draw(t, "named") > 0 {
		for i := range types {
			types[i] = rapid.SampledFrom([]string{names[i], names[i], "_"}).Draw(t, "name") + " " + types[i]
		}
	}
	return "(" + strings.Join(types, ", ") + ")"
}

func randomType(t *rapid.T) string {
	text := rapid.SampledFrom(leafTypes).Draw(t, "leaf")
	for _, shape := range rapid.SliceOfN(rapid.SampledFrom(typeShapes), 0, 3).Draw(t, "shapes") {
		text = fmt.Sprintf(shape, text)
	}
	return text
}
