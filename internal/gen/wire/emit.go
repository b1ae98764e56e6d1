package wire

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/load"
)

// sourceNote starts the comment that names the file of the injectors below it.
const sourceNote = "// Injectors from "

// An emitter writes one generated file, from its package clause on. Imports and
// value variables get their names in the order in which they are first used.
type emitter struct {
	prog  *load.Program
	pkg   *load.Package
	unit  unit
	style aliasStyle
	// styled is set once the text might have been another in another style.
	styled bool
	access *gosrc.File

	body    bytes.Buffer
	names   *scope
	imports map[string]imported // by path
	values  map[ast.Expr]string
}

type imported struct{ local, declared string }

func (p *Package) emit(u unit, style aliasStyle) (src []byte, styled bool) {
	e := &emitter{
		prog: p.reader.prog, pkg: p.pkg, unit: u, style: style, access: accessFrom(p.reader.prog, p.pkg),
		names: newScope(packageNames(p.pkg)), imports: map[string]imported{}, values: map[ast.Expr]string{},
	}
	var files []*load.File
	replaced := map[ast.Decl]bool{}
	for _, in := range u.injectors {
		if !slices.Contains(files, in.file) {
			files = append(files, in.file)
			e.printf("%s%s:\n\n", sourceNote, filepath.Base(in.file.Path))
		}
		replaced[in.decl] = true
		e.injector(in)
	}
	for _, f := range files {
		e.copyRest(f, replaced)
	}
	if u.main {
		files = p.pkg.Files()
	}
	return slices.Concat([]byte("package "+p.pkg.Name+"\n\n"), e.importDecl(), blankImports(files), e.body.Bytes()), e.styled
}

func (e *emitter) printf(format string, args ...any) { fmt.Fprintf(&e.body, format, args...) }

// qualifier returns the name under which the file imports pkg; none for its own.
func (e *emitter) qualifier(pkg *types.Package) string {
	if pkg.Path() == e.pkg.Path {
		return ""
	}
	imp, ok := e.imports[pkg.Path()]
	if !ok {
		imp.declared = pkg.Name()
		imp.local = newScope(func(name string) bool {
			return name == "err" || e.names.has(name) || e.pkg.HiddenDeclaration(name) != ""
		}).take(imp.declared)
		e.names.taken[imp.local] = true
		e.imports[pkg.Path()] = imp
	}
	return imp.local
}

func (e *emitter) object(obj types.Object) string {
	if q := e.qualifier(obj.Pkg()); q != "" {
		return q + "." + obj.Name()
	}
	return obj.Name()
}

// choices returns the names for a variable of type t, each made from a noun.
func (e *emitter) choices(t types.Type, fallback string, name func(noun string) string) []string {
	e.styled = e.styled || !slices.Equal(nouns(t, afterTarget), nouns(t, nameless))
	choices := nouns(t, e.style)
	if choices == nil {
		choices = []string{fallback}
	}
	for i, noun := range choices {
		choices[i] = name(noun)
	}
	return choices
}

// injector writes in, and then the variables for the values that are new in it.
func (e *emitter) injector(in *injector) {
	var fresh []*Provider
	for _, n := range in.steps {
		if n.Kind == Value && e.values[n.valueExpr()] == "" {
			fresh = append(fresh, n.Provider)
			e.values[n.valueExpr()] = e.names.take(e.choices(e.prog.Info.TypeOf(n.valueExpr()), "", func(noun string) string {
				return "_wire" + capitalized(noun) + "Value" + e.unit.valueSuffix
			})...)
		}
	}
	// Variables give way to imports, so a first draft finds out what is imported.
	e.function(in)
	e.body.WriteString(e.function(in))

	if len(fresh) > 0 {
		e.printf("var (\n")
		for _, p := range fresh {
			e.printf("%s = %s\n", e.values[p.valueExpr()], p.value.text(e.object, e.names.has))
		}
		e.printf(")\n\n")
	}
}

// copyRest writes the declarations of f that are not replaced, since f is left
// out of the builds that the output is part of.
func (e *emitter) copyRest(f *load.File, replaced map[ast.Decl]bool) {
	note := "// " + filepath.Base(f.Path) + ":\n\n"
	for _, decl := range writtenDecls(f) {
		if replaced[decl] {
			continue
		}
		e.printf("%s%s\n\n", note, copied(e.prog, f, decl).text(e.object, e.names.has))
		note = ""
	}
}

func (e *emitter) importDecl() []byte {
	var specs []string
	for _, path := range slices.Sorted(maps.Keys(e.imports)) {
		spec := strconv.Quote(path)
		if imp := e.imports[path]; imp.local != imp.declared {
			spec = imp.local + " " + spec
		}
		specs = append(specs, spec)
	}
	return importGroup(specs)
}

// blankImports returns a declaration that repeats the blank imports of files.
func blankImports(files []*load.File) []byte {
	specs := map[string]bool{}
	for _, f := range files {
		for _, spec := range f.Syntax.Imports {
			if path := importPath(spec); path == "C" {
				specs[`_ "unsafe"`] = true // wire reads the file as cgo has rewritten it
			} else if spec.Name != nil && spec.Name.Name == "_" {
				specs["_ "+strconv.Quote(path)] = true
			}
		}
	}
	return importGroup(slices.Sorted(maps.Keys(specs)))
}

func importGroup(specs []string) []byte {
	if len(specs) == 0 {
		return nil
	}
	group := []byte("import (\n")
	for _, spec := range specs {
		group = append(group, spec+"\n"...)
	}
	return append(group, ")\n\n"...)
}
