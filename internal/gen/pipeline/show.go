package pipeline

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// Show lists what the folder declares, with what each needs and gives.
func (f *Folder) Show(w io.Writer) {
	for _, env := range f.Envs {
		env.show(w)
	}
	for _, pkg := range f.Wire {
		pkg.Show(w)
	}
}

func (e Env) show(w io.Writer) {
	fmt.Fprintf(w, "environment %s, built by %s\n", diag.At(e.Type.Pkg().Path()+"."+e.Type.Name(), e.Pos), e.Func)
	section := func(title string, keep func(i int, s *plan.Step) bool) {
		var rows strings.Builder
		table := tabwriter.NewWriter(&rows, 0, 0, 2, ' ', 0)
		for i := range e.Plan.Steps {
			if s := &e.Plan.Steps[i]; keep(i, s) {
				fmt.Fprintf(table, "%s\t%s\t%s\n", s.Name, s.Type, e.source(i))
			}
		}
		_ = table.Flush() // a Builder does not fail
		if rows.Len() > 0 {
			fmt.Fprintf(w, "\t%s:\n", title)
		}
		for row := range strings.Lines(rows.String()) {
			fmt.Fprintf(w, "\t\t%s\n", strings.TrimSpace(row))
		}
	}
	section("needs", func(_ int, s *plan.Step) bool { return s.Stored() && s.Input })
	section("gives", func(_ int, s *plan.Step) bool { return s.Stored() && !s.Input })
	section("hidden", func(_ int, s *plan.Step) bool { return s.Place == nil && s.Needed && !s.Role.Helper() })
	section("global advice cannot reach", func(i int, s *plan.Step) bool { return s.Needed && slices.Contains(e.Plan.Unreached, i) })
	fmt.Fprintln(w)
}

// source says how a step is made, and what is put around it.
func (e Env) source(i int) string {
	var words []string
	s, body, value := &e.Plan.Steps[i], &e.Plan.Steps[e.Plan.Body(i)], &e.Plan.Steps[e.Plan.Value(i)]
	if body != s {
		words = append(words, "lazy")
	}
	var needs []string
	for _, edge := range body.Needs {
		if edge.Kind == plan.Plain || !edge.Strong() {
			needs = append(needs, e.Plan.Steps[edge.To].Name)
		}
	}
	switch list := strings.Join(needs, ", "); body.Source {
	case plan.Call:
		words = append(words, body.Provider.Name()+"("+list+")")
	case plan.Fill:
		words = append(words, "filled with "+list)
	case plan.Alias:
		words = append(words, "from "+list)
	case plan.Group:
		words = append(words, "all of ["+list+"]")
	}
	var advice []string
	for _, layer := range value.Advice {
		advice = append(advice, e.Plan.Steps[layer.Step].Name)
	}
	if len(advice) > 0 {
		words = append(words, "advised by "+strings.Join(slices.Compact(advice), " and "))
	}
	if value.Local {
		words = append(words, "local")
	}
	words = append(words, e.Plan.Facts(e.Plan.Body(i))...)
	return strings.Join(words, ", ")
}
