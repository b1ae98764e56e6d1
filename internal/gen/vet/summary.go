package vet

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/tag"
)

// A Summary is what the checks of other packages need to know of one. It holds
// no maps, so that it always encodes to the same bytes.
type Summary struct {
	Path    string
	Envs    []Env    // those that it declares
	Proxies []string // keys of the types whose proxies it registers
	Locals  []Shape  // types of fields tagged local; the key is empty for a generic one
	Fixed   []Fixed
}

// An Env is a struct marked //dep:env.
type Env struct {
	Key    string
	Func   string  // the full name of its generated function; empty before generation
	Hidden []Shape // its hidden components and bindings
}

// A Fixed is a component that could be tagged local, and is not.
type Fixed struct{ Key, Label string }

// Empty reports whether s has nothing to tell.
func (s Summary) Empty() bool { return len(s.Envs)+len(s.Proxies)+len(s.Locals)+len(s.Fixed) == 0 }

// Summarize returns the summary of pkg.
func Summarize(pkg Package) Summary {
	s := summarizer{source: newSource(pkg), sum: Summary{Path: pkg.Types.Path()}, listed: map[int]bool{}}
	usesKnot := slices.ContainsFunc(pkg.Types.Imports(), isKnot)
	for _, file := range pkg.Files {
		for _, decl := range file.Decls {
			for n := range ast.Preorder(decl) {
				switch n := n.(type) {
				case *ast.GenDecl:
					s.directives(n)
				case *ast.Field:
					s.field(n)
				case *ast.CallExpr:
					if usesKnot {
						s.called(s.call(n), decl)
					}
				}
			}
		}
	}
	return s.sum
}

type summarizer struct {
	*source
	sum    Summary
	listed map[int]bool // environments whose fields are in sum
}

func (s *summarizer) directives(decl *ast.GenDecl) {
	marked := func(doc *ast.CommentGroup) bool {
		return doc != nil && slices.ContainsFunc(doc.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//dep:env") })
	}
	for _, spec := range decl.Specs {
		if spec, ok := spec.(*ast.TypeSpec); ok && (marked(spec.Doc) || marked(decl.Doc)) {
			if t := s.concrete(s.Info.TypeOf(spec.Name)); t != nil {
				s.sum.Envs = append(s.sum.Envs, Env{Key: keyOf(t)})
				s.components(t)
			}
		}
	}
}

// field notes a local field of any struct, since FixEnv can build any.
func (s *summarizer) field(f *ast.Field) {
	if f.Tag == nil || !strings.Contains(f.Tag.Value, "local") {
		return
	}
	text := strings.ReplaceAll(strings.Trim(f.Tag.Value, "`"), `\"`, `"`)
	if tags, _ := tag.Parse(strings.TrimPrefix(text, `"`), tag.Component); tags.Local {
		t := s.universe.Of(s.Info.TypeOf(f.Type))
		if elem := graph.LazyElem(t); elem != nil {
			t = elem
		}
		s.sum.Locals = append(s.sum.Locals, shapeOf(t))
	}
}

func (s *summarizer) called(c call, in ast.Decl) {
	s.components(c.env)
	switch c.name {
	case "depimpl.RegisterProxy":
		if c.arg != nil {
			s.sum.Proxies = append(s.sum.Proxies, keyOf(c.arg))
		}
	case "depimpl.ProxyMethod":
		if c.arg != nil {
			if key := keyOf(graph.Deref(c.arg)); !slices.Contains(s.sum.Proxies, key) {
				s.sum.Proxies = append(s.sum.Proxies, key)
			}
		}
	case "depimpl.Builder.Build", "depimpl.Wiring.Build":
		method, isMethod := c.Fun.(*ast.SelectorExpr)
		if fn, isFunc := in.(*ast.FuncDecl); isMethod && isFunc {
			s.wiring(graph.Deref(s.universe.Of(s.Info.TypeOf(method.X))), s.Info.Defs[fn.Name].(*types.Func))
		}
	}
}

// wiring notes that fn builds through a depimpl.Builder[E, H], or the Wiring of format 1.
func (s *summarizer) wiring(wiring graph.Type, fn *types.Func) {
	if !is(wiring, "depimpl", "Builder") && !is(wiring, "depimpl", "Wiring") {
		return
	}
	args := types.Unalias(gotype.Types(wiring)).(*types.Named).TypeArgs()
	e, hidden := s.concrete(args.At(0)), s.concrete(args.At(1))
	if e == nil || hidden == nil || hidden.Kind() != graph.Struct {
		return
	}
	env := Env{Key: keyOf(e), Func: fn.FullName()}
	for _, f := range hidden.Fields() {
		if !strings.HasPrefix(f.Name, "_") {
			env.Hidden = append(env.Hidden, shapeOf(f.Type))
		}
	}
	s.sum.Envs = append(s.sum.Envs, env)
	s.components(e)
}

// components notes which callable fields of the environment t are local.
func (s *summarizer) components(t graph.Type) {
	g := s.layout(t)
	if g == nil || s.listed[t.ID()] {
		return
	}
	s.listed[t.ID()] = true
	for _, n := range g.Nodes {
		switch {
		case !graph.Callable(n.Type):
		case n.Tags().Local:
			s.sum.Locals = append(s.sum.Locals, shapeOf(n.Type))
		case n.Own():
			s.sum.Fixed = append(s.sum.Fixed, Fixed{keyOf(n.Type), g.Label(n)})
		}
	}
}

// knowledge is several summaries, arranged for looking things up by key.
type knowledge struct {
	envs     map[string]Env
	funcs    map[string]bool // generated functions, by full name
	declares map[string]bool // packages with an environment
	proxies  map[string]bool
	locals   []Shape
	fixed    map[string]string
}

func merge(summaries []Summary) *knowledge {
	k := &knowledge{
		envs: map[string]Env{}, funcs: map[string]bool{}, declares: map[string]bool{},
		proxies: map[string]bool{}, fixed: map[string]string{},
	}
	for _, s := range summaries {
		for _, e := range s.Envs {
			k.declares[s.Path] = true
			if k.envs[e.Key].Func == "" {
				k.envs[e.Key], k.funcs[e.Func] = e, true
			}
		}
		for _, p := range s.Proxies {
			k.proxies[p] = true
		}
		k.locals = append(k.locals, s.Locals...)
		for _, f := range slices.Backward(s.Fixed) {
			k.fixed[f.Key] = f.Label
		}
	}
	return k
}
