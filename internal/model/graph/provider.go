package graph

import (
	"fmt"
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
	Builds  ProviderKind = iota // its result is the environment's to close
	Borrows                     // its result belongs to someone else
	Holds                       // it has its result already
	Binds                       // its result is its one parameter
)

func (p *Provider) String() string { return diag.At(p.Origin.Name(), p.Origin.Pos()) }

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
		p.Cleanup, rest = true, rest[1:]
	}
	if len(rest) > 0 && isError(rest[0]) {
		p.Err, rest = true, rest[1:]
	}
	if len(rest) > 0 {
		p.Broken = true
		return p, bad("it returns (%s)", strings.Join(lines(sig.Results, Type.String), ", "))
	}
	return p, nil
}

func isCleanup(t Type) bool {
	if t.Kind() == Pointer {
		return is(t.Elem(), Module+"/env", "Lifecycle")
	}
	_, _, ok := action(t)
	return ok
}

// action reports whether t is a func that takes at most a context and returns
// at most an error, and which of the two it does.
func action(t Type) (takesContext, returnsError, ok bool) {
	if t.Kind() != Func {
		return false, false, false
	}
	sig := t.Signature()
	takesContext = len(sig.Params) == 1 && isContext(sig.Params[0])
	returnsError = len(sig.Results) == 1 && isError(sig.Results[0])
	return takesContext, returnsError, (takesContext || len(sig.Params) == 0) && (returnsError || len(sig.Results) == 0)
}

// A Finder looks for constructors in source code. FixEnv has none.
type Finder interface {
	// New returns the constructor that the new= tag of n names.
	New(n *Node) (*Provider, diag.Problems)
	// Convention returns NewT or New for the type of n, or else notes on what it tried.
	Convention(n *Node) (p *Provider, notes []string, problems diag.Problems)
	// Implementer returns a type that a user could add to satisfy iface, or nil.
	Implementer(iface Type) Type
}
