package scan

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/tag"
)

// A ref is a name in a tag or a directive: Name, pkg.Name or some/path.Name,
// perhaps with type arguments.
type ref struct {
	qualifier, name string
	args            []string
}

func parseRef(text string) ref {
	var r ref
	head, args, indexed := strings.Cut(text, "[")
	if args, closed := strings.CutSuffix(args, "]"); indexed && closed {
		r.args, _ = tag.Split(args)
	} else if indexed {
		return ref{name: text}
	}
	dot := strings.LastIndexByte(head, '.')
	r.qualifier, r.name = head[:max(dot, 0)], head[dot+1:]
	return r
}

// A mention is the place where a ref stands.
type mention struct {
	file *load.File
	pos  diag.Pos
	what string // opens its messages, as in "App.DB: new=store.Open"
	word string // as at diag.Problem
}

func (m mention) problem(fix, text string) diag.Problems {
	return diag.Problems{{Pos: m.pos, Word: m.word, Text: m.what + ": " + text, Fix: fix}}
}

// scopes returns the packages in which the name of r may be declared.
func (m mention) scopes(r ref) ([]*load.Package, diag.Problems) {
	if !token.IsIdentifier(r.name) {
		return nil, m.problem("write Name, pkg.Name or import/path.Name", strconv.Quote(r.name)+" is not a name")
	}
	if r.qualifier != "" {
		pkg, err := m.file.Import(r.qualifier)
		if err != nil {
			problems := m.problem(`import it in this file (import _ "path" will do), or write its full import path`, "unknown package "+r.qualifier)
			if strings.Contains(r.qualifier, "/") || importsAs(m.file.Syntax, r.qualifier) {
				problems[0].Notes = []string{err.Error()}
			}
			return nil, problems
		}
		return []*load.Package{pkg}, nil
	}
	pkgs := []*load.Package{m.file.Pkg}
	for _, spec := range m.file.Syntax.Imports {
		if spec.Name != nil && spec.Name.Name == "." && token.IsExported(r.name) {
			if pkg, err := m.file.Import(importPath(spec)); err == nil {
				pkgs = append(pkgs, pkg)
			}
		}
	}
	return pkgs, nil
}

func importsAs(f *ast.File, name string) bool {
	for _, spec := range f.Imports {
		if spec.Name != nil && spec.Name.Name == name || strings.HasSuffix(spec.Path.Value, "/"+name+`"`) {
			return true
		}
	}
	return false
}

// object returns what r names, leaving its type arguments aside.
func (s *Scanner) object(m mention, r ref) (types.Object, diag.Problems) {
	pkgs, problems := m.scopes(r)
	if problems != nil {
		return nil, problems
	}
	if pkg := pkgs[0]; pkg != m.file.Pkg && pkg.Path != s.current.Path && !imports(m.file.Syntax, pkg.Path) {
		if chain := importChain(pkg, s.current); chain != nil {
			problems := m.problem("move "+r.name+" to a package that does not import "+s.current.Name, "to import its package would make a cycle")
			problems[0].Notes = []string{strings.Join(chain, " imports ")}
			return nil, problems
		}
	}
	if obj := s.lookupIn(pkgs, r.name); obj != nil {
		return obj, nil
	}
	if obj := types.Universe.Lookup(r.name); obj != nil && r.qualifier == "" {
		return obj, nil
	}
	if broken := pkgs[0].Problems(); len(broken) > 0 {
		return nil, broken
	}
	fix, change := diag.Respell(r.name, namesFor(m.file, pkgs[0]))
	if tested := strings.TrimSuffix(m.file.Pkg.Name, "_test"); r.qualifier == "" && m.file.Pkg.TestedDeclares(r.name) {
		fix, change = "write "+tested+"."+r.name+", and import that package", nil
	}
	problems = m.problem(cmp.Or(fix, "declare it, or correct the name"), "package "+pkgs[0].Name+" does not declare "+r.name)
	problems[0].Change = change
	return nil, problems
}

// lookupIn returns what the first of pkgs that has a name declares by it, or nil.
func (s *Scanner) lookupIn(pkgs []*load.Package, name string) types.Object {
	for _, pkg := range pkgs {
		if obj := s.lookup(pkg, name); obj != nil {
			return obj
		}
	}
	return nil
}

// refIn returns the name by which a tag or a directive in f can mean obj.
func refIn(f *load.File, obj types.Object) string {
	qualifier := f.Qualifier(obj.Pkg())
	switch {
	case qualifier == "":
		return obj.Name()
	case !imports(f.Syntax, obj.Pkg().Path()):
		qualifier = obj.Pkg().Path()
	}
	return qualifier + "." + obj.Name()
}

// namesFor returns those of the declaredNames of pkg that f can use.
func namesFor(f *load.File, pkg *load.Package) []string {
	return slices.DeleteFunc(declaredNames(pkg), func(name string) bool { return !token.IsExported(name) && pkg != f.Pkg })
}

// declaredNames returns the functions, variables and types of pkg.
func declaredNames(pkg *load.Package) (names []string) {
	for _, f := range pkg.Files() {
		for _, decl := range f.Syntax.Decls {
			switch d := decl.(type) {
			case *ast.FuncDecl:
				if d.Recv == nil {
					names = append(names, d.Name.Name)
				}
			case *ast.GenDecl:
				for _, spec := range d.Specs {
					if t, ok := spec.(*ast.TypeSpec); ok {
						names = append(names, t.Name.Name)
					} else if v, ok := spec.(*ast.ValueSpec); ok && d.Tok == token.VAR {
						names = append(names, v.Names[0].Name)
					}
				}
			}
		}
	}
	return names
}

// typeArgs evaluates the type arguments of r.
func (s *Scanner) typeArgs(m mention, r ref) (args []types.Type, problems diag.Problems) {
	for _, text := range r.args {
		e, err := parser.ParseExprFrom(s.prog.Fset, "", text, parser.SkipObjectResolution)
		if err != nil {
			return nil, m.problem("write a type", strconv.Quote(text)+" is not a type")
		}
		tv, problems := m.file.Check(e)
		if len(problems) > 0 {
			return nil, m.problem("write a type that this file can name", problems[0].Text)
		}
		if !tv.IsType() {
			return nil, m.problem("write a type", text+" is not a type")
		}
		args = append(args, tv.Type)
	}
	return args, nil
}

// typeNamed returns the type that text names. It may be generic.
func (s *Scanner) typeNamed(f *load.File, pos token.Pos, what, text string) (namedType, diag.Problems) {
	m := mention{file: f, pos: s.prog.Pos(pos), what: what + " " + text, word: text}
	text, pointer := strings.CutPrefix(text, "*")
	r := parseRef(text)
	obj, problems := s.object(m, r)
	if problems != nil {
		return namedType{}, problems
	}
	if _, ok := obj.(*types.TypeName); !ok {
		return namedType{}, m.problem("name a type", r.name+" is not a type")
	}
	t := obj.Type()
	if len(r.args) > 0 {
		args, problems := s.typeArgs(m, r)
		if problems != nil {
			return namedType{}, problems
		}
		if typeParams(t).Len() != len(args) {
			return namedType{}, m.problem("give one for each type parameter", "wrong number of type arguments")
		}
		var err error
		if t, err = types.Instantiate(nil, t, args, true); err != nil {
			return namedType{}, m.problem("correct the type arguments", err.Error())
		}
	}
	if pointer {
		t = types.NewPointer(t)
	}
	return namedType{t, r.name}, nil
}
