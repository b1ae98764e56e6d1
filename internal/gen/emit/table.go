package emit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// tableFunc writes the function that returns the depimpl.Table.
func (w *wiring) tableFunc(entries []*entry, order []int) {
	rows, depimpl := w.local("rows"), w.knot("depimpl")
	table := fmt.Sprintf("%s.Table[%s, %s]", depimpl, w.env.Type.Name(), w.hidden)
	var b strings.Builder
	fmt.Fprintf(&b, "// %s says what each component needs, so that options can replace or leave out some.\n", w.table)
	fmt.Fprintf(&b, "func %s() %s {\n", w.table, table)
	if w.wantProxies(w.g, order) {
		fmt.Fprintf(&b, "\t%s()\n", w.register)
	}
	fmt.Fprintf(&b, "\t%s := []%s.Row{", rows, depimpl)
	if len(entries) > 0 {
		b.WriteString("\n")
		// The heading also keeps a new last field and a new first provider from conflicting.
		firstHidden := slices.IndexFunc(entries, func(e *entry) bool { return e.n.Role == plan.Hidden })
		for i, e := range entries {
			if i == firstHidden {
				b.WriteString("\t\t// These have no field in " + w.env.Type.Name() + ":\n")
			}
			b.WriteString(layOutRow(e.row, !e.hasMethods))
		}
		b.WriteString("\t")
	}
	explicit := ""
	if w.g.Explicit {
		explicit = ", Explicit: true"
	}
	fmt.Fprintf(&b, "}\n\treturn %s{Build: %s, Rows: %s%s}\n}\n", table, w.build, rows, explicit)
	w.src.Verbatim(b.String())
}

// tableOrder returns the nodes as the struct and the lists of providers have
// them, each followed by its bindings and helpers. So rows that two branches add
// are as far apart as their components.
func (w *wiring) tableOrder() []int {
	order, leaders := make([]int, len(w.plan.Steps)), map[int]int{}
	for i, s := range slices.Backward(w.plan.Steps) {
		order[i] = i
		switch {
		case s.Role == plan.Binding || s.Role.Helper() && s.Role != plan.Condition:
			leaders[i] = w.plan.Body(s.Of)
		case s.Place != nil:
			for _, when := range s.If {
				leaders[when.Step] = i // in the end, the first field that has the condition
			}
		}
	}
	return follow(order, leaders)
}

// writeRow returns the entry's depimpl.Row, less the indentation of its first line.
func (e *entry) writeRow() string {
	n := e.n
	fields := []string{"Name: " + strconv.Quote(e.key(n.Index))}
	if slot := e.slots[n.Index]; slot != "" && n.Place != nil {
		fields = append(fields, "Slot: "+strconv.Quote(slot))
	}
	if n.Provider != nil {
		fields = append(fields, "From: "+strconv.Quote(n.Provider.Origin.Name()))
	}
	if n.Place == nil && n.Module != "" {
		fields = append(fields, "Module: "+strconv.Quote(n.Module))
	}
	if n.Replaced && n.Of != plan.None {
		fields = append(fields, "Of: "+strconv.Quote(e.key(n.Of)))
	}
	if needs := e.g.SaveNeeds(n, e.key); needs != "" && n.Source != plan.Force {
		fields = append(fields, "Needs: "+e.quoteNeeds(needs))
	}
	if flags := e.flags(); flags != "" {
		fields = append(fields, "Flags: "+flags)
	}
	methods := e.methods()
	e.hasMethods = len(methods) > 0
	return "{" + strings.Join(append(fields, methods...), ", ") + "},"
}

// quoteNeeds gives each need a line if the code does, so that two branches can
// each add a member to a group or a field to a struct.
func (e *entry) quoteNeeds(needs string) string {
	isList := e.n.Source == plan.Group || !e.n.Role.Helper() && strings.Contains(e.code, "\n") && strings.Contains(needs, " ")
	if !isList || !strconv.CanBackquote(needs) {
		return strconv.Quote(needs)
	}
	return "`\n\t\t\t" + strings.ReplaceAll(needs, " ", "\n\t\t\t") + "\n\t\t`"
}

func (e *entry) flags() string {
	n, p := e.n, cmp.Or(e.n.Provider, new(graph.Provider))
	field := n
	if n.Twin != plan.None && !n.Stored() {
		field = e.g.Nodes[n.Twin]
	}
	var flags []string
	for _, flag := range []struct {
		set  bool
		name string
	}{
		{n.Context, "Context"}, {p.Cleanup, "Cleanup"}, {n.Env, "Env"}, {n.Open, "Open"},
		{p.Kind == graph.Borrows, "Borrowed"}, {p.Kind == graph.Binds, "Alias"},
		{n.Replaced, "Replaced"}, {n.Replaced && n.Role == plan.Binding, "Binding"}, {field.Spare, "Spare"},
	} {
		if flag.set {
			flags = append(flags, e.knot("depimpl")+"."+flag.name)
		}
	}
	return strings.Join(flags, " | ")
}

// key returns the name by which the table knows a node.
func (w *wiring) key(node int) string {
	switch n := w.g.Nodes[node]; {
	case n.Role == plan.Condition:
		return n.Name + graph.HelperSuffixes[n.Role]
	case n.Role.Helper():
		return w.key(n.Of) + graph.HelperSuffixes[n.Role] + w.decorates[node]
	case n.Place == nil:
		return w.slots[node]
	case w.g.Value(n) != n:
		return n.Place.String() + graph.HandleSuffix
	default:
		return n.Place.String()
	}
}

// nameDecorators tells the decorators of each node apart by their functions.
func (w *wiring) nameDecorators() {
	w.decorates = map[int]string{}
	byNode := map[int]namespace{}
	for _, n := range w.g.Nodes {
		if n.Role != plan.Decorator {
			continue
		}
		if byNode[n.Of] == nil {
			byNode[n.Of] = namespace{}
		}
		w.decorates[n.Index] = byNode[n.Of].fresh(":" + n.Provider.Origin.Name())
	}
}
