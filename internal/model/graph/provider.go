package graph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// A Provider is a way to make a value: usually a constructor.
type Provider struct {
	Origin   Origin
	Kind     ProviderKind
	Params   []Type
	Variadic bool
	Result   Type
	// Cleanup and Err tell which results follow the first.
	Cleanup, Err bool
	// Lifecycle says that its cleanup is that of an environment.
	Lifecycle bool
	// SharesContext says that if its result is a context, constructors get that one, as in wire.
	SharesContext bool
	// Original is the parameter in which a decorator gets what it decorates.
	Original int
	// Broken says that a mistake in the provider has been reported.
	Broken bool

	Field  string // the field that it is aimed at, if any
	Module string // the module that lists it, in the form of Place.Module
}

// An Origin is the declaration or the value behind a provider. Its owner knows
// how to call it.
type Origin interface {
	plan.Provider
	Same(Origin) bool
}

// A ProviderKind says what a provider does.
type ProviderKind uint8

// The kinds of provider.
const (
	Builds    ProviderKind = iota // its result is the environment's to close
	Borrows                       // its result belongs to someone else
	Holds                         // it has its result already
	Binds                         // its result is its one parameter
	Invokes                       // it has no result, and is called for its effect
	Decorates                     // its result takes the place of one of its parameters
)

func (p *Provider) String() string { return diag.At(p.Origin.Name(), p.Origin.Pos()) }

// A Reader makes a provider of a func, or says why it cannot be one.
type Reader func(Origin, Signature) (*Provider, *diag.Problem)

// NewProvider returns the provider that calls a func. If the func is no
// constructor it returns a problem, and a Broken provider if there is at least
// a result to tell what was meant.
func NewProvider(origin Origin, sig Signature) (*Provider, *diag.Problem) {
	bad := func(format string, args ...any) *diag.Problem {
		return &diag.Problem{
			Pos:  origin.Pos(),
			Text: origin.Name() + " is not a constructor: " + fmt.Sprintf(format, args...),
			Fix:  "return T, then optionally a cleanup (func(), func() error, func(context.Context) error or *env.Lifecycle), then optionally error",
		}
	}
	if len(sig.Results) == 0 {
		return nil, bad("it returns nothing")
	}
	if isError(sig.Results[0]) {
		return nil, bad("its first result is an error")
	}
	p := &Provider{Origin: origin, Params: sig.Params, Variadic: sig.Variadic, Result: sig.Results[0]}
	rest := sig.Results[1:]
	if len(rest) > 0 && isCleanup(rest[0]) {
		p.Cleanup, p.Lifecycle, rest = true, rest[0].Kind() == Pointer, rest[1:]
	}
	if len(rest) > 0 && isError(rest[0]) {
		p.Err, rest = true, rest[1:]
	}
	if len(rest) > 0 {
		p.Broken = true
		return p, bad("it returns %s", resultList(sig))
	}
	return p, nil
}

// NewInvocation returns the provider that calls the func of an invoke= tag on a
// field of type t.
func NewInvocation(origin Origin, sig Signature, t Type) (*Provider, *diag.Problem) {
	if !AtMostAnError(sig.Results) {
		return nil, &diag.Problem{
			Pos: origin.Pos(), Text: origin.Name() + " cannot be invoked: it returns " + resultList(sig),
			Fix: "name a function that returns nothing or an error, or make this one a field's constructor with new=",
		}
	}
	return &Provider{Origin: origin, Kind: Invokes, Params: sig.Params, Variadic: sig.Variadic, Result: t, Err: len(sig.Results) > 0}, nil
}

// NewDecorator returns the provider for an argument of env.Decorate.
func NewDecorator(origin Origin, sig Signature) (*Provider, *diag.Problem) {
	bad := func(text string) *diag.Problem {
		return &diag.Problem{
			Pos: origin.Pos(), Text: origin.Name() + " is not a decorator: " + text,
			Fix: "take a T and any other components, and return a T and optionally an error",
		}
	}
	if len(sig.Results) == 0 || isError(sig.Results[0]) || !AtMostAnError(sig.Results[1:]) {
		return nil, bad("it returns " + resultList(sig))
	}
	p := &Provider{Origin: origin, Kind: Decorates, Params: sig.Params, Variadic: sig.Variadic, Result: sig.Results[0], Err: len(sig.Results) > 1}
	p.Original = slices.IndexFunc(sig.Params, func(t Type) bool { return t.ID() == p.Result.ID() })
	if p.Original < 0 {
		return nil, bad("it returns " + p.Result.String() + ", and takes none")
	}
	return p, nil
}

// AtMostAnError reports whether results are nothing, or one error.
func AtMostAnError(results []Type) bool {
	return len(results) == 0 || len(results) == 1 && isError(results[0])
}

func resultList(sig Signature) string {
	if len(sig.Results) == 0 {
		return "nothing"
	}
	return "(" + strings.Join(lines(sig.Results, Type.String), ", ") + ")"
}

func isCleanup(t Type) bool {
	if t.Kind() == Pointer {
		return Is(t.Elem(), Module+"/env", "Lifecycle")
	}
	return t.Kind() == Func && AtMostAContext(t.Signature().Params) && AtMostAnError(t.Signature().Results)
}

// AtMostAContext reports whether params are nothing, or one context.
func AtMostAContext(params []Type) bool {
	return len(params) == 0 || len(params) == 1 && IsContext(params[0])
}

// A Finder looks for constructors in source code. FixEnv has none.
type Finder interface {
	// New returns the constructor that the new= tag of n names.
	New(n *Node) (*Provider, diag.Problems)
	// Invoke returns the function that the invoke= tag of n names.
	Invoke(n *Node) (*Provider, diag.Problems)
	// Convention returns NewT or New for the type of n, or else notes on what it tried.
	Convention(n *Node) (p *Provider, notes []string, problems diag.Problems)
	// Implementer returns a type that a user could add to satisfy iface, or nil.
	Implementer(iface Type) Type
	// CanName reports whether the environment's package can write t.
	CanName(t Type) bool
	// InjectorTaking returns the injector in use= that has a parameter of type t, or "".
	InjectorTaking(t Type) string
	// Ref returns the name by which a tag of n can mean the function of p.
	Ref(n *Node, p *Provider) string
	// OnlyConstructor returns that name for the one function that builds the type of n,
	// in the package of n or of that type, or "" if there is none, or several.
	OnlyConstructor(n *Node) string
}
