package wire

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// An injector is a function whose body is a call of wire.Build.
type injector struct {
	name      string
	pos       diag.Pos
	file      *load.File
	decl      *ast.FuncDecl
	build     diag.Pos // of the call of wire.Build
	qualifier string   // what stands before Build there: "wire.", as a rule
	sig       *types.Signature
	results   results
	set       *set

	// Set by solve.
	inputs []*node // one for each parameter
	steps  []*node // what is needed besides, each after what it needs
	output *node
}

func (in *injector) result() types.Type { return in.sig.Results().At(0).Type() }

// A cleanup is the form of a function's cleanup result. One that returns a
// later form can hand on an earlier.
type cleanup int

const (
	noCleanup cleanup = iota
	plainCleanup
	failingCleanup
)

func (c cleanup) String() string { return [...]string{"", "func()", "func() error"}[c] }

// results is what a provider or an injector returns after its value.
type results struct {
	cleanup cleanup
	err     bool
}

// list returns the result types of a function that returns value first.
func (r results) list(value string) string {
	list := value
	if r.cleanup != noCleanup {
		list += ", " + r.cleanup.String()
	}
	if r.err {
		list += ", error"
	}
	if list == value {
		return value
	}
	return "(" + list + ")"
}

const resultsFix = "return a value, then optionally a func() or func() error to clean up, then optionally an error"

var errorType = types.Universe.Lookup("error").Type()

// resultsOf reports false if sig has results that an injector cannot handle.
func resultsOf(sig *types.Signature) (r results, ok bool) {
	all, i := sig.Results(), 1
	if i < all.Len() {
		if r.cleanup = cleanupOf(all.At(i).Type()); r.cleanup != noCleanup {
			i++
		}
	}
	if r.err = i < all.Len() && types.Identical(all.At(i).Type(), errorType); r.err {
		i++
	}
	return r, i == all.Len()
}

func cleanupOf(t types.Type) cleanup {
	sig, ok := types.Unalias(t).(*types.Signature)
	switch {
	case !ok || sig.Params().Len() > 0:
	case sig.Results().Len() == 0:
		return plainCleanup
	case sig.Results().Len() == 1 && types.Identical(sig.Results().At(0).Type(), errorType):
		return failingCleanup
	}
	return noCleanup
}

// results returns what p returns after its value.
func (p Provider) results() (r results) {
	if p.Kind == Func {
		r, _ = resultsOf(p.Signature)
	}
	return r
}

// injector returns nil if fn is no injector, or an unsound one.
func (r *reader) injector(f *load.File, fn *ast.FuncDecl) *injector {
	build, extra := buildCall(f.Syntax, fn)
	if build == nil {
		return nil
	}
	problems := f.CheckBody(fn)
	if callee := r.prog.Info.Uses[lastName(build.Fun)]; callee != nil && !isWire(callee) {
		return nil // a local name hides the import
	}
	name := fn.Name.Name
	if !r.checkForm(f, fn, extra) {
		return nil
	}
	obj, ok := r.prog.Info.Defs[fn.Name].(*types.Func)
	if !r.sound(problems) || !ok {
		return nil
	}
	in := &injector{name: name, pos: r.prog.Pos(fn.Name.Pos()), file: f, decl: fn, build: r.prog.Pos(build.Pos()), sig: obj.Signature()}
	in.qualifier = strings.TrimSuffix(types.ExprString(ast.Unparen(build.Fun)), "Build")
	if in.results, ok = resultsOf(in.sig); !ok {
		r.report(fn.Name.Pos(), resultsFix, "%s: an injector cannot return %s", name, short(in.sig.Results()))
	}
	if !r.spelledOut(build) {
		return nil
	}
	if in.set = r.set(f, build); in.set == nil || !ok || !r.known(in.pos, name, in.sig) {
		return nil
	}
	return in
}
