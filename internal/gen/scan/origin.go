package scan

import (
	"go/types"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A speller writes types and objects, for a generated file or for a message.
type speller interface {
	Type(types.Type) (string, error)
	Object(types.Object) (string, error)
	Sees(member types.Object) bool
}

// An Origin is the source code behind a provider.
type Origin struct {
	name   string
	pos    diag.Pos
	key    string       // the same for two mentions of one provider
	object types.Object // that it calls, if it calls one
	callee callee       // how it names that
	// Expr returns the expression that gives the provider's results.
	Expr func(f *gosrc.File, args []string) (string, error)
	// Func returns the function that Expr calls, as a value. It is nil if there is none.
	Func func(f *gosrc.File) (string, error)

	// Listing says how a use= leads to it. It is zero if a tag names it, or it was
	// found by its name.
	Listing Listing
}

// A Listing is the place where a list, a wire set or a use= names a provider.
type Listing struct {
	Pos diag.Pos
	// List is the variable whose value names it. It is nil for a wire set, and where
	// use= names the function itself.
	List *types.Var
	// Wire says that it is from google/wire, and Set is then the variable of its set, if any.
	Wire bool
	Set  *types.Var
}

func (o *Origin) Name() string                 { return o.name }
func (o *Origin) Pos() diag.Pos                { return o.pos }
func (o *Origin) Same(other graph.Origin) bool { return o.key == other.(*Origin).key }

// Key is the same for two mentions of one provider, and differs between providers.
func (o *Origin) Key() string { return o.key }

// Object returns the function or the variable that o calls, or nil.
func (o *Origin) Object() types.Object { return o.object }

// TypeArgs returns the type arguments that a tag or a list gives to that function.
func (o *Origin) TypeArgs() []types.Type { return o.callee.typeArgs }

// Package returns the package of what o calls, or nil if that is not known.
func (o *Origin) Package() *types.Package {
	if o.object == nil {
		return nil
	}
	return o.object.Pkg()
}

// A callee is a function, a variable or a type, perhaps with type arguments,
// and the fields or the method that are selected from it.
type callee struct {
	object   types.Object
	typeArgs []types.Type
	receiver types.Type // in place of object, for a method expression
	members  []types.Object
	t        types.Type
}

// readsVariable reports whether the function depends on the value of a variable.
func (c callee) readsVariable() bool {
	_, isVariable := c.object.(*types.Var)
	return isVariable
}

func (c callee) spell(sp speller) (text string, err error) {
	if c.receiver != nil {
		text, err = sp.Type(c.receiver)
		text = "(" + text + ")"
	} else {
		text, err = sp.Object(c.object)
	}
	args := make([]string, len(c.typeArgs))
	for i := 0; i < len(args) && err == nil; i++ {
		args[i], err = sp.Type(c.typeArgs[i])
	}
	if len(args) > 0 {
		text += "[" + strings.Join(args, ", ") + "]"
	}
	for _, member := range c.members {
		if text += "." + member.Name(); err == nil && !sp.Sees(member) {
			err = unexportedError{member}
		}
	}
	return text, err
}

type unexportedError struct{ member types.Object }

func (e unexportedError) Error() string {
	return e.member.Name() + " is not exported by package " + e.member.Pkg().Name()
}

// A qualifier is the speller of messages and keys.
type qualifier types.Qualifier

func (q qualifier) Type(t types.Type) (string, error) {
	return types.TypeString(t, types.Qualifier(q)), nil
}

func (q qualifier) Object(obj types.Object) (string, error) {
	if obj.Pkg() == nil {
		return obj.Name(), nil
	}
	return q(obj.Pkg()) + "." + obj.Name(), nil
}

func (qualifier) Sees(types.Object) bool { return true }

// provider returns the provider that calls c. With problems it is nil or Broken.
func (s *Scanner) provider(m mention, c callee, read graph.Reader) (*graph.Provider, diag.Problems) {
	declared := c.object
	if len(c.members) > 0 {
		declared = c.members[len(c.members)-1]
	}
	o := &Origin{pos: s.prog.Pos(declared.Pos()), object: declared, callee: c}
	o.name, _ = c.spell(qualifier((*types.Package).Name))
	o.key, _ = c.spell(qualifier((*types.Package).Path))
	o.Expr = func(f *gosrc.File, args []string) (string, error) {
		text, err := c.spell(f)
		return text + "(" + strings.Join(args, ", ") + ")", err
	}
	o.Func = func(f *gosrc.File) (string, error) { return c.spell(f) }
	if problems := append(s.prog.Problems(declared), s.rootErrors(c.t)...); len(problems) > 0 {
		return nil, problems
	}
	_, isType := declared.(*types.TypeName)
	if isType || !isFunc(c.t) {
		return nil, m.problem("name a function that returns the component", o.name+" is not a function")
	}
	return s.constructor(m, o, s.types.Of(c.t).Signature(), read)
}

func (s *Scanner) constructor(m mention, o *Origin, sig graph.Signature, read graph.Reader) (*graph.Provider, diag.Problems) {
	var problems diag.Problems
	for _, t := range sig.Params {
		if graph.IsView(t) {
			problems = append(problems, s.structErrors(gotype.Types(t))...)
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	p, problem := read(o, sig)
	if problem != nil {
		problems = m.problem(problem.Fix, problem.Text)
		problems[0].Notes = []string{"declared as " + diag.At(o.name, o.pos)}
	}
	return p, problems
}
