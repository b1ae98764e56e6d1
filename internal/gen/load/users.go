package load

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
)

// UsersOf returns the declarations that mention the package-level variable name, in
// any file of p's folder. It reports false if a file that is not active may use it
// in a directive.
func (p *Package) UsersOf(name string) (users []string, ok bool) {
	d := p.key.folder
	d.seenWhole = true
	inDirective := regexp.MustCompile(`(?m)^\s*//dep:.*\b` + regexp.QuoteMeta(name) + `\b`)
	for _, s := range d.everyFile() {
		if s.pkg != p.Name || !bytes.Contains(s.src, []byte(name)) {
			continue
		}
		if !slices.Contains(d.sources, s) && inDirective.Match(s.src) {
			return nil, false
		}
		file, err := parser.ParseFile(token.NewFileSet(), "", s.src, 0)
		if err != nil {
			return nil, false
		}
		users = append(users, usersIn(file, name)...)
	}
	return users, true
}

// usersIn goes by the parser's resolution of names, which is enough to tell a local
// variable from one at package level.
func usersIn(file *ast.File, name string) (users []string) {
	declared := file.Scope.Lookup(name)
	var c chunk
	for _, syntax := range file.Decls {
		for _, d := range c.split(syntax) {
			own := idents(d.node)
			var visit func(n ast.Node) bool
			visit = func(n ast.Node) bool {
				switch n := n.(type) {
				case *ast.SelectorExpr:
					ast.Inspect(n.X, visit)
					return false
				case *ast.Ident:
					if n.Name == name && n.Obj == declared && !slices.Contains(own, n) {
						users = append(users, own[0].Name)
					}
				}
				return true
			}
			ast.Inspect(d.node, visit)
		}
	}
	return users
}

// SharesModule reports whether the file at path, which has been read, is the user's
// own and in the same module as p.
func (p *Package) SharesModule(path string) bool {
	dir := filepath.Dir(path)
	if dir == p.Dir {
		return true
	}
	for _, d := range p.prog.folders {
		if d.Dir == dir {
			return !d.foreign && d.Module == p.Module
		}
	}
	return false
}
