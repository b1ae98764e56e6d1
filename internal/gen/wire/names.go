package wire

import (
	"go/ast"
	"go/token"
	"go/types"
	"strconv"
	"unicode"

	"github.com/knot/knot/internal/gen/load"
)

// A scope hands out names as wire does.
type scope struct {
	outer func(name string) bool // reports the names that are taken elsewhere
	taken map[string]bool
	last  map[string]int // by base, so that numbering a name takes constant time
}

func newScope(outer func(string) bool) *scope {
	return &scope{outer: outer, taken: map[string]bool{}, last: map[string]int{}}
}

func (s *scope) has(name string) bool { return s.taken[name] || s.outer(name) }

// take returns the first of choices that is free, or else the first with a
// number from 2 up, set off by an underscore from any digit before it.
func (s *scope) take(choices ...string) string {
	for _, name := range choices {
		if !token.IsKeyword(name) && !s.has(name) {
			s.taken[name] = true
			return name
		}
	}
	base := choices[0]
	if c := base[len(base)-1]; '0' <= c && c <= '9' {
		base += "_"
	}
	for {
		s.last[base] = max(s.last[base], 1) + 1
		if name := base + strconv.Itoa(s.last[base]); !s.has(name) {
			s.taken[name] = true
			return name
		}
	}
}

// packageNames reports the predeclared names, and those that pkg's active files
// declare. Like wire, it leaves out what other platforms and tests declare.
func packageNames(pkg *load.Package) func(string) bool {
	names := map[string]bool{}
	for _, f := range pkg.Files() {
		for _, decl := range f.Syntax.Decls {
			for _, id := range declaredBy(decl) {
				names[id.Name] = id.Name != "_" && id.Name != "init"
			}
		}
	}
	return func(name string) bool { return names[name] || types.Universe.Lookup(name) != nil }
}

// declaredBy returns the package-level names in decl.
func declaredBy(decl ast.Decl) []*ast.Ident {
	var ids []*ast.Ident
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			ids = append(ids, decl.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				ids = append(ids, spec.Name)
			case *ast.ValueSpec:
				ids = append(ids, spec.Names...)
			}
		}
	}
	return ids
}

// nouns returns what a variable of type t may be called, best first. For
// *sql.DB they are DB and sqlDB; for a type without a name there are none.
func nouns(t types.Type, style aliasStyle) []string {
	see := types.Unalias
	if style == nameless {
		see = func(t types.Type) types.Type { return t }
	}
	if ptr, ok := see(t).(*types.Pointer); ok {
		t = ptr.Elem()
	}
	switch t := see(t).(type) {
	case *types.Basic:
		return []string{t.Name()}
	case *types.Named:
		obj := t.Obj()
		if obj.Pkg() == nil {
			return []string{obj.Name()}
		}
		return []string{obj.Name(), obj.Pkg().Name() + capitalized(obj.Name())}
	}
	return nil
}

func capitalized(name string) string {
	runes := []rune(name)
	if len(runes) > 0 {
		runes[0] = unicode.ToUpper(runes[0])
	}
	return string(runes)
}

// lowered puts the leading capitals of name in lower case, but for one that
// starts a second word: HTTPClient becomes httpClient.
func lowered(name string) string {
	runes := []rune(name)
	for i := 0; i < len(runes) && unicode.IsUpper(runes[i]); i++ {
		if i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(runes[i])
	}
	return string(runes)
}

// identifierRune returns r, or an underscore if a name cannot hold r.
func identifierRune(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) {
		return r
	}
	return '_'
}
