package emit

import (
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/scan"
)

// This file writes what ties generated code to the lists of providers that it
// was made from. It all stands in initializers of blank variables: a provider may
// call the generated function, so that cannot mention the list.

// expectLists restates each list of the environment, for the program to compare
// with the list itself when it starts.
func (w *wiring) expectLists() {
	done := map[*types.Var]bool{}
	for _, list := range w.env.Lists {
		v := list.Var
		if done[v] || w.forInjectors(v) {
			continue
		}
		done[v] = true
		// Another platform or tag may have another list, which this wiring serves too.
		varies := slices.ContainsFunc(list.Includes, func(v *types.Var) bool { return w.source.Constrained(v) })
		if !list.IsOption || varies {
			w.keepUsed(v, "The wiring above was made from it.")
			continue
		}
		variable, err := w.src.Object(v)
		if err != nil {
			variable = w.knot("depimpl") + ".Shared(" + strconv.Quote(fullName(v)) + ")"
		}
		w.lists[v] = true
		name := v.Pkg().Name() + "." + v.Name()
		w.src.Printf("// %s fails if %s no longer lists these: run go generate.\n", w.env.Func, name)
		w.src.Printf("var _ = %s.Expect(%q, %s%s)\n\n", w.builder, name, variable, w.restate(list.Functions))
	}
}

// restate returns options that list the functions, each option after a comma.
func (w *wiring) restate(functions []scan.Listed) string {
	var b strings.Builder
	for len(functions) > 0 {
		first := functions[0]
		option := w.knot("env") + "." + first.Option + "(\n"
		for len(functions) > 0 && functions[0].Option == first.Option && functions[0].Field == first.Field {
			text, ok := functions[0].Expr(w.src, w.pkg.Types)
			if !ok {
				text = "nil"
			}
			option += text + ",\n"
			functions = functions[1:]
		}
		option += ")"
		if first.Field != "" {
			option = w.knot("env") + ".At(" + strconv.Quote(first.Field) + ", " + option + ")"
		}
		b.WriteString(", " + option)
	}
	return b.String()
}

// moduleLists mentions the lists that the file's modules use. One that the wiring
// of another package cannot name is shared with it.
func (f *File) moduleLists(lists []scan.List) {
	for _, list := range lists {
		v := list.Var
		isPrivate := v.Pkg() == f.pkg.Types && !v.Exported()
		switch {
		case f.forInjectors(v) || f.shared[v]:
		case isPrivate && list.IsOption && f.pkg.Name != "main":
			f.shared[v], f.lists[v] = true, true
			f.src.Printf("// The environments that embed a module check that its list has not changed.\n")
			f.src.Printf("var _ = %s.Share(%q, %s)\n\n", f.knot("depimpl"), fullName(v), v.Name())
		default:
			f.keepUsed(v, "The environments that embed its module are wired from it.")
		}
	}
}

// keepUsed mentions a list that nothing else in the package may, so that linters
// leave it alone.
func (f *File) keepUsed(v *types.Var, comment string) {
	if v.Pkg() == f.pkg.Types && !v.Exported() && !f.lists[v] {
		f.lists[v] = true
		f.src.Printf("var _ = %s // %s\n\n", v.Name(), comment)
	}
}

// forInjectors reports whether v is left out of every build that has the wiring.
func (f *File) forInjectors(v *types.Var) bool {
	file, _ := f.prog.Decl(v)
	return file != nil && file.InjectOnly()
}

func fullName(v *types.Var) string { return v.Pkg().Path() + "." + v.Name() }
