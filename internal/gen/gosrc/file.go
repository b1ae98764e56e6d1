// Package gosrc writes one Go source file of a package: it picks names that
// collide with nothing, spells types, and keeps the imports.
package gosrc

import (
	"bytes"
	"fmt"
	"go/format"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
)

// A File is a source file that is being written. The same calls in the same
// order give the same text. It is not safe for concurrent use.
type File struct {
	pkg      *types.Package
	declared func(name string) bool
	body     bytes.Buffer
	verbatim []span // of body

	imports    map[string]imported // by path
	taken      map[string]bool     // by an import or by Name
	reserved   map[string]bool     // for local variables
	lastNumber map[string]int      // by base, so that numbering a name takes constant time
	typeParams map[*types.TypeParam]string
	aliases    func(*types.TypeName) []*types.TypeName // may be nil
	checkBuilt func(types.Object) error                // may be nil

	expected map[string]bool   // by path; see Expect
	followed map[string]string // by path, the user's alias or ""; see Follow
	claims   map[string]int    // by name, the expected packages that could have it
	source   Source
	origins  map[*types.Array]*types.Array // see noteOrigins
}

type span struct{ start, end int }

type imported struct{ local, pkgName string }

// NewFile starts a file of pkg. declared reports whether the package's other
// files declare a name at package level.
func NewFile(pkg *types.Package, declared func(name string) bool) *File {
	return &File{
		pkg:        pkg,
		declared:   declared,
		imports:    map[string]imported{},
		taken:      map[string]bool{},
		reserved:   map[string]bool{},
		lastNumber: map[string]int{},
		typeParams: map[*types.TypeParam]string{},
		expected:   map[string]bool{},
		followed:   map[string]string{},
		claims:     map[string]int{},
		source:     noSource{},
		origins:    map[*types.Array]*types.Array{},
	}
}

// Import returns the name by which the file refers to the package that has this
// path and name. The import is written only if the body uses that name.
func (f *File) Import(path, name string) string {
	imp, ok := f.imports[path]
	if !ok {
		imp = imported{local: f.importName(path, name), pkgName: name}
		f.imports[path] = imp
	}
	return imp.local
}

// Name returns a package-level identifier that nothing else has or will get:
// base, with a number after it if need be. Runes that an identifier cannot
// hold are dropped.
func (f *File) Name(base string) string {
	base = identifier(base)
	name := base
	for !f.available(name) {
		f.lastNumber[base] = max(f.lastNumber[base], 1) + 1
		name = base + strconv.Itoa(f.lastNumber[base])
	}
	f.taken[name] = true
	return name
}

// available reports whether Name would return name as it is.
func (f *File) available(name string) bool {
	return f.free(name) && !f.reserved[name] && name != "init" && name != "main"
}

// Reserve keeps names for the writer's own use: no later Import or Name
// returns them.
func (f *File) Reserve(names ...string) {
	for _, name := range names {
		f.reserved[name] = true
	}
}

// Local returns and reserves a name for a local variable that hides nothing the
// file can refer to. Every function may use it: one base gives one name.
func (f *File) Local(base string) string {
	base = identifier(base)
	name := base
	for n := 2; !f.free(name); n++ {
		name = base + strconv.Itoa(n)
	}
	f.Reserve(name)
	return name
}

func (f *File) free(name string) bool {
	return name != "_" && !token.IsKeyword(name) && !f.taken[name] && types.Universe.Lookup(name) == nil && !f.declared(name)
}

func identifier(s string) string {
	s = strings.Map(func(r rune) rune {
		if token.IsIdentifier("_" + string(r)) {
			return r
		}
		return -1
	}, s)
	if !token.IsIdentifier(s) && !token.IsKeyword(s) {
		return "x" + s
	}
	return s
}

// Printf appends to the body, which need not be laid out well.
func (f *File) Printf(format string, args ...any) {
	fmt.Fprintf(&f.body, format, args...)
}

// Verbatim appends top-level declarations that are laid out as gofmt would, with
// no blank line at either end. That saves formatting them.
func (f *File) Verbatim(text string) {
	f.verbatim = append(f.verbatim, span{f.body.Len(), f.body.Len() + len(text)})
	f.body.WriteString(text)
}

// Bytes returns the formatted file. header is its opening comments as they are
// to appear, slashes and all; a blank line follows them. An error means that
// the body is not Go.
func (f *File) Bytes(header string) ([]byte, error) {
	if header != "" {
		header += "\n\n"
	}
	clause := "package " + f.pkg.Name() + "\n"
	body, done := f.body.Bytes(), 0
	var out []byte
	for i, next := range append(slices.Clip(f.verbatim), span{len(body), len(body)}) {
		start := clause
		if i == 0 {
			start = header + clause + "\n" + f.importDecl()
		}
		text, err := format.Source(fmt.Appendf(nil, "%s\n%s", start, body[done:next.start]))
		if err != nil {
			return nil, fmt.Errorf("generated code for package %s does not parse: %w", f.pkg.Path(), err)
		}
		if i > 0 {
			text = text[len(clause):]
		}
		out = append(out, text...)
		if next.start < next.end {
			out = append(append(out, '\n'), body[next.start:next.end]...)
		}
		done = next.end
	}
	return out, nil
}

// importDecl returns the imports that the body uses, the standard library first.
func (f *File) importDecl() string {
	used := qualifiers(f.body.Bytes())
	var std, others strings.Builder
	for _, p := range slices.Sorted(maps.Keys(f.imports)) {
		imp := f.imports[p]
		if !used[imp.local] {
			continue
		}
		group := &std
		if first := firstElement(p); strings.Contains(first, ".") || first == firstElement(f.pkg.Path()) {
			group = &others
		}
		if imp.local != imp.pkgName || imp.local != path.Base(p) {
			group.WriteString(imp.local + " ")
		}
		group.WriteString(strconv.Quote(p) + "\n")
	}
	if std.Len()+others.Len() == 0 {
		return ""
	}
	return "import (\n" + strings.TrimSpace(std.String()+"\n"+others.String()) + "\n)\n"
}

func firstElement(path string) string {
	first, _, _ := strings.Cut(path, "/")
	return first
}

// qualifiers returns the identifiers that begin a selector in src.
func qualifiers(src []byte) map[string]bool {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	found := map[string]bool{}
	var previous token.Token
	var start string
	for previous != token.EOF {
		_, tok, text := s.Scan()
		if tok == token.PERIOD && start != "" {
			found[start] = true
		}
		start = ""
		if tok == token.IDENT && previous != token.PERIOD {
			start = text
		}
		previous = tok
	}
	return found
}
