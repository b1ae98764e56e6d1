package wire

import (
	"bytes"
	"go/types"
)

// An aliasStyle says how a file treats aliases. The same release of wire has two
// styles, depending on the go line of the module that built it. A file stays in
// the style that it has, so that moving to depgen changes no declaration.
type aliasStyle int

const (
	// afterTarget keeps an alias, and names a variable after what it stands for.
	// It is the style of a new file.
	afterTarget aliasStyle = iota
	// nameless keeps an alias, and names a variable as if its type had no name.
	// It is wire's under go run and go tool, since Go 1.23.
	nameless
	// targetOnly is afterTarget with the aliases in signatures spelt out. It is
	// wire's under go install, and before Go 1.23.
	targetOnly
)

// sharedLines counts the lines of a that b has too.
func sharedLines(a, b []byte) (n int) {
	lines := map[string]bool{}
	for line := range bytes.Lines(b) {
		lines[string(bytes.TrimSpace(line))] = true
	}
	for line := range bytes.Lines(a) {
		if lines[string(bytes.TrimSpace(line))] {
			n++
		}
	}
	return n
}

// spellOut returns t with each alias that unwanted picks replaced by what it
// stands for. It does not look into interface literals.
func spellOut(t types.Type, unwanted func(*types.Alias) bool) types.Type {
	inner := func(t types.Type) types.Type { return spellOut(t, unwanted) }
	instance := func(origin types.Type, list *types.TypeList) types.Type {
		var args []types.Type
		for arg := range list.Types() {
			args = append(args, inner(arg))
		}
		if args != nil {
			t, _ = types.Instantiate(nil, origin, args, false) // only validation can fail
		}
		return t
	}
	tuple := func(old *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range old.Variables() {
			vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), v.Name(), inner(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	switch t := t.(type) {
	case *types.Alias:
		if unwanted(t) {
			return inner(t.Rhs())
		}
		return instance(t.Origin(), t.TypeArgs())
	case *types.Named:
		return instance(t.Origin(), t.TypeArgs())
	case *types.Pointer:
		return types.NewPointer(inner(t.Elem()))
	case *types.Slice:
		return types.NewSlice(inner(t.Elem()))
	case *types.Array:
		return types.NewArray(inner(t.Elem()), t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), inner(t.Elem()))
	case *types.Map:
		return types.NewMap(inner(t.Key()), inner(t.Elem()))
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, tuple(t.Params()), tuple(t.Results()), t.Variadic())
	case *types.Struct:
		fields, tags := fieldsOf(t), make([]string, t.NumFields())
		for i, f := range fields {
			if tags[i] = t.Tag(i); !f.Embedded() { // or the field would change its name
				fields[i] = types.NewField(f.Pos(), f.Pkg(), f.Name(), inner(f.Type()), false)
			}
		}
		return types.NewStruct(fields, tags)
	}
	return t
}

// signatureType spells a type of an injector's signature.
func (e *emitter) signatureType(t types.Type) string {
	target := spellOut(t, func(a *types.Alias) bool {
		declared := a.Obj().Pkg() != nil // any is not
		e.styled = e.styled || declared
		return declared
	})
	if e.style == targetOnly && e.access.CheckType(target) == nil {
		t = target
	}
	return types.TypeString(t, e.qualifier)
}

// providerType spells a type that a set of another package may have written
// with aliases that are out of this one's reach.
func (e *emitter) providerType(t types.Type) string {
	return types.TypeString(spellOut(t, func(a *types.Alias) bool { return e.access.CheckObject(a.Obj()) != nil }), e.qualifier)
}
