package proxygen

import (
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
)

// Harmless reports whether a proxy for t can be written in f, and is sure to
// compile and to pass go vet in every build of f that names t.
//
// declared returns the methods of that name that the package itself declares.
// If vet objects to one of those, it is no harm that it objects to the proxy's.
func Harmless(f *gosrc.File, t types.Type, declared func(name string) []*types.Func) bool {
	c, err := inspectProxy(f, t)
	if err != nil || !f.Portable(t) || !sameCallable(f, t) || !vetAcceptsLiterals(f, t) {
		return false
	}
	for _, m := range c.methods {
		if !m.portable(f) || !vetAcceptsLiterals(f, m.sig) {
			return false
		}
		if m.takesLock(f) && !slices.ContainsFunc(declared(m.name), m.implementedBy) {
			return false
		}
		if c.isInterface && !vetAcceptsMethod(t, m) && !slices.ContainsFunc(declared(m.name), m.refusedAlike) {
			return false
		}
	}
	return true
}

// sameCallable reports whether t has the same methods in every build of f.
func sameCallable(f *gosrc.File, t types.Type) bool {
	if !f.SameMembers(t) {
		return false
	}
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return sameCallable(f, pointer.Elem())
	}
	if record, ok := t.Underlying().(*types.Struct); ok {
		for field := range record.Fields() {
			if !f.SameMembers(field.Type()) {
				return false
			}
		}
	}
	return true
}

// portable reports whether the code for m is the same in every build of f.
func (m method) portable(f *gosrc.File) bool {
	params, results := m.sig.Params(), m.sig.Results()
	if params.Len() > 0 && onlySometimes(f, params.At(0).Type(), m.hasContext(), `"context" . Context`) {
		return false
	}
	if results.Len() > 0 && onlySometimes(f, results.At(results.Len()-1).Type(), m.hasError(), "error") {
		return false
	}
	return f.Portable(m.sig)
}

// onlySometimes reports whether t is an alias of the type with these tokens in
// some builds of f, and not in others. here says whether it is in this one.
func onlySometimes(f *gosrc.File, t types.Type, here bool, tokens string) bool {
	if here {
		return !f.SameMembers(t)
	}
	named, ok := t.(interface{ Obj() *types.TypeName })
	return ok && slices.ContainsFunc(f.Source().Rivals(named.Obj()), func(text string) bool { return strings.HasSuffix(text, "= "+tokens) })
}

func (m method) takesLock(f *gosrc.File) bool {
	for v := range m.sig.Params().Variables() {
		if holdsLock(f, v.Type()) {
			return true
		}
	}
	return false
}

// implementedBy reports whether fn is a concrete method with m's signature.
func (m method) implementedBy(fn *types.Func) bool {
	return !types.IsInterface(fn.Signature().Recv().Type()) && types.Identical(fn.Signature(), m.sig)
}

// refusedAlike reports whether fn has m's signature, and vet objects to it.
func (m method) refusedAlike(fn *types.Func) bool {
	return types.Identical(fn.Signature(), m.sig) && !vetAcceptsMethod(fn.Signature().Recv().Type(), m)
}
