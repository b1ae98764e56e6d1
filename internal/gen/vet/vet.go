// Package vet finds calls of knot's packages that cannot work, and is silent
// where it cannot know. Package depvet and [Run] are its two drivers.
//
// It works on one package at a time. What it needs to know of the others comes
// in a [Summary] of each, which an analysis driver can store as a fact.
package vet

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"os"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/doubt"
	"github.com/knot/knot/internal/gen/flow"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A Package is a package that has been type-checked without errors.
type Package struct {
	Fset  *token.FileSet
	Files []*ast.File
	Types *types.Package
	Info  *types.Info
}

// A Finding is a problem at a node.
type Finding struct {
	Node    ast.Node
	Problem diag.Problem
}

// Check returns the findings in pkg. known summarizes pkg and all that it
// imports. If whole is set it also covers every program that pkg is part of.
func Check(pkg Package, known []Summary, whole bool, lender Lender) []Finding {
	c := &checker{source: newSource(pkg), known: merge(known), lender: lender}
	c.root = whole || pkg.Types.Name() == "main" || c.known.declares[pkg.Types.Path()]
	for _, file := range pkg.Files {
		if ast.IsGenerated(file) {
			continue
		}
		for _, c.decl = range file.Decls {
			for n := range ast.Preorder(c.decl) {
				c.checkDiscard(n)
				if call, ok := n.(*ast.CallExpr); ok {
					c.checkCall(c.call(call))
				}
			}
		}
	}
	return c.findings
}

type checker struct {
	*source
	known  *knowledge
	lender Lender
	// root says that the package puts its program together, so that no proxy or
	// environment is to be expected from an importer.
	root     bool
	decl     ast.Decl     // that is being checked
	values   *flow.Values // nil until valueOf needs it
	findings []Finding
}

func (c *checker) checkCall(call call) {
	switch call.name {
	case "dep.Get", "dep.Lookup", "dep.Named":
		c.checkLookup(call)
	case "advice.Wrap":
		c.checkWrap(call)
	case "dep.Local":
		c.checkLocal(call)
	default:
		if call.fn != nil && doubt.Lends(call.fn) {
			c.checkLocal(call)
		} else {
			c.checkBuild(call)
		}
	}
}

// valueOf follows e through the variables that keep the value they were declared with.
func (c *checker) valueOf(e ast.Expr) ast.Expr {
	if c.values == nil {
		c.values = flow.NewValues(c.Info, c.Files...)
	}
	return c.values.Of(e)
}

func (c *checker) report(at ast.Node, p diag.Problem) {
	p.Pos, p.End = c.pos(at.Pos()), c.pos(at.End())
	for _, f := range c.findings { // an option in a variable may serve many builds
		if f.Node == at && f.Problem.Text == p.Text {
			return
		}
	}
	c.findings = append(c.findings, Finding{at, p})
}

// warn reports a warning at a node, unless that is silenced.
func (c *checker) warn(at ast.Node, explicit bool, p diag.Problem) {
	p.Pos = c.pos(at.Pos())
	for _, settled := range suggest.NewSources(os.ReadFile).Settle(diag.Problems{p}, explicit) {
		c.report(at, settled)
	}
}

// A source is a package with the means to ask package graph about its types.
type source struct {
	Package
	universe *gotype.Universe
	layouts  map[int]*graph.Graph
}

func newSource(pkg Package) *source {
	return &source{pkg, gotype.NewUniverse(pkg.pos), map[int]*graph.Graph{}}
}

func (p Package) pos(pos token.Pos) diag.Pos {
	at := p.Fset.Position(pos)
	return diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column}
}

// layout returns the components that t declares, or nil if t is no struct or
// has mistakes that depgen or FixEnv will report.
func (s *source) layout(t graph.Type) *graph.Graph {
	if t == nil || t.Kind() != graph.Struct {
		return nil
	}
	g := s.layouts[t.ID()]
	if g == nil {
		g = graph.New(t)
		g.Inspector = s.universe
		s.layouts[t.ID()] = g
	}
	if len(g.Problems) > 0 {
		return nil
	}
	return g
}

// concrete returns t for package graph, or nil if it depends on a type parameter.
func (s *source) concrete(t types.Type) graph.Type {
	if t == nil || key(t) == "" {
		return nil
	}
	return s.universe.Of(t)
}

// A call is a call expression with what is known of its function.
type call struct {
	*ast.CallExpr
	fn *types.Func // nil for a func value or a conversion
	// name is set for knot's own functions, as in "dep.Get" or "dep.Ref.Set".
	name string
	// arg is its first type argument, or nil if that is not concrete.
	arg graph.Type
	// env is the environment that it builds, likewise, if it is one of those functions.
	env graph.Type
}

func (s *source) call(e *ast.CallExpr) call {
	c := call{CallExpr: e, fn: typeutil.StaticCallee(s.Info, e)}
	if c.fn == nil || !isKnot(c.fn.Pkg()) {
		return c
	}
	c.name = c.fn.Pkg().Name() + "." + c.fn.Name()
	if recv := c.fn.Signature().Recv(); recv != nil {
		_, owner := graph.Deref(s.universe.Of(recv.Type())).Name()
		c.name = c.fn.Pkg().Name() + "." + owner + "." + c.fn.Name()
		return c
	}
	for n := range ast.Preorder(e.Fun) {
		if id, ok := n.(*ast.Ident); ok && s.Info.Uses[id] == c.fn && s.Info.Instances[id].TypeArgs.Len() > 0 {
			args := s.Info.Instances[id].TypeArgs
			c.arg = s.concrete(args.At(0))
			if c.builds() {
				c.env = s.concrete(args.At(args.Len() - 1))
			}
			break
		}
	}
	return c
}

// builds reports whether the last type argument of the function is an environment to build.
func (c call) builds() bool {
	return c.name == "env.FixEnv" || c.name == "envtest.New" || c.name == "envtest.Get" || c.name == "envtest.Start"
}

// String names the function with its type argument.
func (c call) String() string {
	if c.arg == nil {
		return c.name
	}
	return c.name + "[" + c.arg.String() + "]"
}

// text returns the value of e if it is a constant string.
func (s *source) text(e ast.Expr) (string, bool) {
	if v := s.Info.Types[e].Value; v != nil && v.Kind() == constant.String {
		return constant.StringVal(v), true
	}
	return "", false
}

func isKnot(pkg *types.Package) bool { return pkg != nil && isKnotPath(pkg.Path()) }

func isKnotPath(path string) bool {
	switch rest, _ := strings.CutPrefix(path, graph.Module); rest {
	case "/dep", "/env", "/env/envtest", "/advice", "/advice/sqltx", "/advice/pgxtx", "/depimpl":
		return true
	}
	return false
}

// is reports whether t is the named type of one of knot's packages.
func is(t graph.Type, pkg, name string) bool {
	return graph.Is(t, graph.Module+"/"+pkg, name)
}
