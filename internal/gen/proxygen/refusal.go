package proxygen

import (
	"errors"
	"go/types"

	"github.com/knot/knot/internal/gen/gosrc"
)

// A refusal is an error that knows its fix.
type refusal struct {
	error
	fix string
}

// Fix says what a user can do about an error from Check or from [Fakes.Write]. what is
// "fake" or "proxy", and isOwn reports whether a package is the user's to edit.
func Fix(err error, what string, isOwn func(*types.Package) bool) string {
	var known refusal
	var access *gosrc.AccessError
	switch {
	case errors.As(err, &known):
		return known.fix
	case !errors.As(err, &access):
		return "remove the directive, and write the " + what + " by hand"
	}
	pkg := access.Object.Pkg()
	switch {
	case access.Reason == gosrc.Hidden:
		return "rename that declaration, or move the directive to another package"
	case isOwn(pkg) && access.Reason == gosrc.Unexported:
		return "export " + access.Object.Name() + ", or move the directive to package " + pkg.Name()
	case isOwn(pkg) && access.Reason == gosrc.InMain:
		return "move " + access.Object.Name() + " out of package main, or the directive into it"
	case access.Reason == gosrc.Internal:
		return "if some package has an alias for " + access.Object.Name() + `, import it in this file (import _ "path" will do); otherwise ` + byHand(what)
	}
	return byHand(what)
}

func byHand(what string) string {
	return "write the " + what + " by hand, as a struct that embeds the interface and declares the methods that you need"
}
