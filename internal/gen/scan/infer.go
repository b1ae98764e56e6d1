package scan

import (
	"fmt"
	"go/types"
)

// instantiate returns obj as a callee. If it is a generic function, the type
// arguments after the given ones are chosen so that its result is a want, which may be nil.
func instantiate(obj types.Object, given []types.Type, want types.Type) (callee, error) {
	c := callee{object: obj, t: obj.Type()}
	sig, _ := obj.Type().(*types.Signature)
	if sig == nil || sig.TypeParams().Len() < len(given) {
		if len(given) > 0 {
			return c, fmt.Errorf("%s does not take %d type arguments", obj.Name(), len(given))
		}
		return c, nil
	}
	params := sig.TypeParams()
	if params.Len() == 0 {
		return c, nil
	}
	in := inference{params: params, args: make([]types.Type, params.Len())}
	copy(in.args, given)
	if sig.Results().Len() > 0 && want != nil {
		in.fromResult(sig.Results().At(0).Type(), want)
	}
	for range params.Len() {
		in.fromConstraints()
	}
	for i, arg := range in.args {
		switch {
		case arg != nil:
		case want == nil:
			return c, fmt.Errorf("its type parameter %s has no argument", params.At(i))
		default:
			return c, fmt.Errorf("its type parameter %s cannot be inferred from %s", params.At(i), types.TypeString(want, (*types.Package).Name))
		}
	}
	t, err := types.Instantiate(nil, sig, in.args, true)
	c.t, c.typeArgs = t, in.args
	return c, err
}

// An inference only proposes type arguments. Whether the result then fits is
// checked like any other constructor's.
type inference struct {
	params *types.TypeParamList
	args   []types.Type
}

func (in *inference) fromResult(result, want types.Type) {
	iface, ok := want.Underlying().(*types.Interface)
	if _, isParam := types.Unalias(result).(*types.TypeParam); !ok || isParam || sameOrigin(result, want) {
		in.match(result, want)
		return
	}
	for m := range iface.Methods() {
		if method, _, _ := types.LookupFieldOrMethod(result, false, m.Pkg(), m.Name()); method != nil {
			in.match(method.Type(), m.Type())
		}
	}
	// The methods need not mention every parameter.
	if p, ok := types.Unalias(result).(*types.Pointer); ok {
		result = p.Elem()
	}
	in.matchArgs(result, want)
}

// fromConstraints uses constraints of the forms ~[]E and *T.
func (in *inference) fromConstraints() {
	for i := range in.args {
		constraint, _ := in.params.At(i).Constraint().Underlying().(*types.Interface)
		if constraint == nil {
			continue
		}
		for term := range constraint.EmbeddedTypes() {
			if union, ok := term.(*types.Union); ok && union.Len() == 1 {
				term = union.Term(0).Type()
			}
			if in.args[i] != nil {
				in.match(term, in.args[i])
			} else if p, ok := term.(*types.Pointer); ok && in.slot(p.Elem()) != nil && *in.slot(p.Elem()) != nil {
				in.args[i] = types.NewPointer(*in.slot(p.Elem()))
			}
		}
	}
}

// slot returns the argument for t, if t is one of the parameters.
func (in *inference) slot(t types.Type) *types.Type {
	if p, ok := t.(*types.TypeParam); ok && p.Index() < len(in.args) && in.params.At(p.Index()) == p {
		return &in.args[p.Index()]
	}
	return nil
}

func (in *inference) match(pattern, t types.Type) {
	pattern = types.Unalias(pattern)
	if arg := in.slot(pattern); arg != nil {
		if *arg == nil {
			*arg = t
		}
		return
	}
	switch p := pattern.(type) {
	case *types.Named:
		if sameOrigin(p, t) {
			in.matchArgs(p, t)
		} else if _, named := types.Unalias(t).(*types.Named); !named {
			in.match(p.Underlying(), t)
		}
	case *types.Signature:
		if u, ok := t.Underlying().(*types.Signature); ok {
			in.matchTuples(p.Params(), u.Params())
			in.matchTuples(p.Results(), u.Results())
		}
	case *types.Struct:
		if u, ok := t.Underlying().(*types.Struct); ok && types.Unalias(t) == types.Type(u) {
			for i := range min(p.NumFields(), u.NumFields()) {
				in.match(p.Field(i).Type(), u.Field(i).Type())
			}
		}
	case *types.Map:
		if u, ok := t.Underlying().(*types.Map); ok {
			in.match(p.Key(), u.Key())
			in.match(p.Elem(), u.Elem())
		}
	case interface{ Elem() types.Type }:
		if u, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
			in.match(p.Elem(), u.Elem())
		}
	}
}

func (in *inference) matchArgs(pattern, t types.Type) {
	p, _ := types.Unalias(pattern).(*types.Named)
	u, _ := types.Unalias(t).(*types.Named)
	if p != nil && u != nil && p.TypeArgs().Len() == u.TypeArgs().Len() {
		for i := range p.TypeArgs().Len() {
			in.match(p.TypeArgs().At(i), u.TypeArgs().At(i))
		}
	}
}

func (in *inference) matchTuples(pattern, t *types.Tuple) {
	for i := range min(pattern.Len(), t.Len()) {
		in.match(pattern.At(i).Type(), t.At(i).Type())
	}
}
