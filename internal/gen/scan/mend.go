package scan

import (
	"cmp"
	"errors"
	"go/types"
	"strconv"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// This file works out the changes that supply what nothing provides.

func (f *finder) OnlyConstructor(n *graph.Node) string {
	if n.Place == nil {
		return ""
	}
	if fn := f.onlyConstructor(f.fileOf(n.Place), gotype.Types(n.Type)); fn != nil {
		return refIn(f.fileOf(n.Place), fn)
	}
	return ""
}

func (f *finder) onlyConstructor(file *load.File, t types.Type) types.Object {
	fn := f.prog.OnlyFuncGiving(t, file.Pkg)
	if fn == nil {
		return nil
	}
	if p, _, problems := f.try(mention{file: file}, fn, t); p == nil || len(problems) > 0 {
		return nil
	}
	return fn
}

// Mend gives its change to each problem of e that a new field would mend.
func (e *Env) Mend(problems diag.Problems) {
	for i, p := range problems {
		var missing *graph.MissingField
		if !errors.As(p.Cause, &missing) {
			continue
		}
		if change := e.finder.addField(missing.Type); change != nil {
			change.At = e.Pos
			problems[i].Change = change
		}
	}
}

// addField proposes a field of type t, or of a type that implements it if only that can be
// built. It is an input if nothing is known to build it.
func (f *finder) addField(t graph.Type) *diag.Change {
	if t.Kind() == graph.Slice && t.Elem().Kind() == graph.Interface {
		return f.addGroup(t)
	}
	var input *diag.Change
	for _, candidate := range []graph.Type{t, f.Implementer(t)} {
		if candidate == nil || len(typeNames(gotype.Types(candidate))) == 0 || !f.CanName(candidate) {
			continue
		}
		draft := f.file.NewDraft()
		field := f.freeName(typeNames(gotype.Types(candidate))[0], "") + " " + draft.Type(gotype.Types(candidate))
		tag, built := f.sourceTag(candidate, draft)
		if tag != "" {
			field += " `dep:" + strconv.Quote(tag) + "`"
		}
		change := &diag.Change{Append: field, Imports: draft.Imports}
		if built {
			return change
		}
		if input == nil {
			input = change
		}
	}
	return input
}

// addGroup proposes a field that collects the implementers of an interface.
func (f *finder) addGroup(t graph.Type) *diag.Change {
	names := typeNames(gotype.Types(t.Elem()))
	if len(names) == 0 || !f.CanName(t) {
		return nil
	}
	draft := f.file.NewDraft()
	field := f.freeName(names[0], "s") + " " + draft.Type(gotype.Types(t)) + " `dep:\"all\"`"
	return &diag.Change{Append: field, Imports: draft.Imports}
}

// sourceTag returns the tag that a new field of type t needs, and whether that builds it.
func (f *finder) sourceTag(t graph.Type, draft *load.Draft) (tag string, built bool) {
	switch {
	case f.InjectorTaking(t) != "":
		return "input", true
	case graph.IsParameterStruct(t):
		return "fill", true
	}
	var byName types.Object
	if p, _, _ := f.byName(mention{file: f.file}, gotype.Types(t)); p != nil {
		byName = p.Origin.(*Origin).object
	}
	chosen := byName
	if byName == nil || !f.isUsers(f.prog.Package(byName.Pkg())) { // the user's newLogger is likelier than slog.New
		chosen = cmp.Or(f.onlyConstructor(f.file, gotype.Types(t)), byName)
	}
	switch {
	case chosen == nil:
		return "input", false
	case chosen == byName && !f.g.Explicit:
		return "", true
	}
	return "new=" + draft.Object(chosen), true
}

// freeName returns a name for a new field of the type called name, which no field or
// method of the environment has.
func (f *finder) freeName(name *types.TypeName, ending string) string {
	isFree := func(candidate string) bool {
		member, index, _ := types.LookupFieldOrMethod(gotype.Types(f.g.Type), true, f.file.Pkg.Types, candidate)
		return member == nil && index == nil
	}
	short := upperFirst(name.Name()) + ending
	long := upperFirst(name.Pkg().Name()) + short
	switch {
	case isFree(short):
		return short
	case isFree(long) && name.Pkg() != f.file.Pkg.Types:
		return long
	}
	for count := 2; ; count++ {
		if numbered := short + strconv.Itoa(count); isFree(numbered) {
			return numbered
		}
	}
}
