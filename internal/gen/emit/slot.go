package emit

import (
	"crypto/sha256"
	"fmt"
	"go/types"
	"path"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file writes the struct of hidden components. Each node that has no field
// in the environment gets one there, its slot.

// ruler is the first field of that struct. gofmt aligns types with the longest
// name, so without it one new name could change every line. Its type also spares
// the compiler an equality function.
const ruler = "_thisFieldKeepsTheTypesInOneColumn"

// nameSlots names the slots. The name of a hidden component is also its key, so
// it must differ from those of fields.
func (w *wiring) nameSlots() {
	w.slots, w.slotType = map[int]string{}, map[int]types.Type{}
	names := namespace{}
	var components, bindings []*graph.Node
	for _, n := range w.g.Nodes {
		if n.Place != nil {
			names[n.Place.String()] = 1
		}
		switch {
		case n.Stored() || n.Role.Helper() || w.onlyAdvises(n):
			continue
		case n.Role == plan.Binding:
			bindings = append(bindings, n)
		default:
			components = append(components, n)
		}
		w.slotType[n.Index] = w.chooseType(n)
	}
	w.chooseNames(names, components)
	w.chooseNames(names, bindings) // which are called after their components
}

func (w *wiring) chooseType(n *graph.Node) types.Type {
	t := gotype.Types(n.Type)
	switch n.Role {
	case plan.Hidden:
		if w.src.CheckType(t) != nil {
			return types.Universe.Lookup("any").Type() // it can still be handed over as an interface
		}
	case plan.Binding:
		t = w.nameable(t)
		if w.src.CheckType(t) != nil && !n.Proxied() {
			return w.typeOf(w.g.Nodes[n.Of])
		}
	}
	return t
}

// typeOf returns the type of n's slot.
func (w *wiring) typeOf(n *graph.Node) types.Type {
	if t, ok := w.slotType[n.Index]; ok {
		return t
	}
	return gotype.Types(n.Type)
}

// The kinds of name that a slot can have, from the shortest.
const (
	shortName = iota
	withValue // tells a struct from the pointer to it, as wire.Struct gives both
	withPackage
	withProvider
	withDigest
)

// chooseNames gives each node the shortest of its names that no other wants. So
// the names do not depend on the order of the nodes.
func (w *wiring) chooseNames(taken namespace, nodes []*graph.Node) {
	for kind := shortName; len(nodes) > 0; kind++ {
		names, wanted := make([]string, len(nodes)), map[string]int{}
		for i, n := range nodes {
			names[i] = w.slotName(n, kind)
			wanted[names[i]]++
		}
		var left []*graph.Node
		for i, n := range nodes {
			if kind == withDigest || wanted[names[i]] == 1 && taken[names[i]] == 0 {
				w.slots[n.Index] = taken.fresh(names[i])
			} else {
				left = append(left, n)
			}
		}
		nodes = left
	}
}

func (w *wiring) slotName(n *graph.Node, kind int) string {
	if kind == withDigest {
		sum := sha256.Sum256([]byte(w.identity(n)))
		return fmt.Sprintf("%s_%x", w.slotName(n, shortName), sum[:3])
	}
	switch n.Role {
	case plan.Binding:
		return w.bindingName(n, kind)
	case plan.Hidden:
		return w.hiddenName(n, kind)
	}
	name := n.Name
	if kind >= withPackage {
		name = n.Place.String()
	}
	if n.Role == plan.Target || n.Role == plan.Body {
		name += "Value"
	}
	return upperCamel(name)
}

func (w *wiring) hiddenName(n *graph.Node, kind int) string {
	name := upperCamel(typeText(n, func(pkg *types.Package) string {
		switch {
		case kind == withPackage:
			return withFolder(pkg)
		case pkg == w.pkg.Types:
			return ""
		}
		return w.src.Import(pkg.Path(), pkg.Name())
	}))
	if kind != shortName && n.Type.Kind() == graph.Struct {
		name += "Value"
	}
	if kind == withProvider {
		name += "From" + upperCamel(n.Provider.Origin.Name())
	}
	return name
}

func (w *wiring) bindingName(n *graph.Node, kind int) string {
	component := upperCamel(n.Name)
	if of := w.g.Nodes[n.Of]; of.Role == plan.Hidden {
		component = w.slots[of.Index]
	}
	_, iface := n.Type.Name()
	switch kind {
	case withPackage:
		iface = n.Type.String()
	case withProvider:
		iface = typeText(n, withFolder)
	}
	return component + upperCamel("as "+iface)
}

var arrayLength = regexp.MustCompile(`\[\d+\]`)

// typeText describes the type of n without the lengths of arrays, which may depend
// on the platform.
func typeText(n *graph.Node, qualifier types.Qualifier) string {
	return arrayLength.ReplaceAllLiteralString(types.TypeString(gotype.Types(n.Type), qualifier), "[array]")
}

// withFolder qualifies a name by its package and the folder above that.
func withFolder(pkg *types.Package) string {
	return path.Base(path.Dir(pkg.Path())) + "/" + pkg.Name()
}

// identity returns a text that tells n from the other nodes, and does not change
// when any of them is added or moved.
func (w *wiring) identity(n *graph.Node) string {
	text := typeText(n, (*types.Package).Path) + " " + n.Module + " "
	switch {
	case n.Role == plan.Binding:
		return text + w.identity(w.g.Nodes[n.Of])
	case n.Place != nil:
		return text + n.Place.String()
	case n.Provider.Kind == graph.Borrows: // the key of a wire.Value has its position
		return text + n.Provider.Origin.Name()
	}
	return text + n.Provider.Origin.(*scan.Origin).Key()
}

// hiddenStruct declares the slots. One whose name is longer than the ruler stands
// at the end, in a paragraph of its own.
func (w *wiring) hiddenStruct(entries []*entry) {
	var fields, long strings.Builder
	for _, e := range entries {
		slot, ok := w.slots[e.n.Index]
		if !ok {
			continue
		}
		t, _ := w.src.Type(w.typeOf(e.n)) // entry has checked it
		if utf8.RuneCountInString(slot) > len(ruler) {
			fmt.Fprintf(&long, "\n%s %s\n", slot, t)
		} else {
			fmt.Fprintf(&fields, "%s %s\n", slot, t)
		}
	}
	body := fields.String() + long.String()
	if body != "" {
		body = "\n" + ruler + " [0]func()\n" + body
	}
	w.src.Printf("// %s holds the components for which %s has no field of its own.\ntype %[1]s struct{%[3]s}\n\n", w.hidden, w.env.Type.Name(), body)
}
