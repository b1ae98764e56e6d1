package scan

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
)

// stubFile is the file name of what Prepare adds.
const stubFile = "<fakes>"

// Prepare declares in f a stub for each fake that it asks for. Generated files
// are never loaded, and this lets a field or a signature mention a fake anyway.
func Prepare(fset *token.FileSet, f *ast.File) {
	var src strings.Builder
	for _, d := range directives(f) {
		if d.directive == nil || d.verb != "fake" {
			continue
		}
		texts, params := d.types, ""
		if len(texts) == 0 && d.spec != nil {
			var args string
			params, args = spellTypeParams(d.spec.TypeParams)
			texts = []string{d.spec.Name.Name + args}
		}
		for _, text := range texts {
			if r := parseRef(text); token.IsIdentifier(r.name) && !strings.Contains(r.qualifier, "/") {
				fmt.Fprintf(&src, "type %s%s struct{ %s }\n", cmp.Or(d.name, generatedName("Fake", r.name)), params, text)
			}
		}
	}
	if src.Len() == 0 {
		return
	}
	// A type that does not parse is reported when its directive is obeyed.
	if stubs, err := parser.ParseFile(fset, stubFile, "package p\n"+src.String(), parser.SkipObjectResolution); err == nil {
		f.Decls = append(f.Decls, stubs.Decls...)
	}
}

func spellTypeParams(list *ast.FieldList) (params, args string) {
	if list == nil {
		return "", ""
	}
	for _, field := range list.List {
		for _, name := range field.Names {
			params += name.Name + " " + types.ExprString(field.Type) + ","
			args += name.Name + ","
		}
	}
	return "[" + params + "]", "[" + args + "]"
}

func (s *Scanner) isStub(obj types.Object) bool { return s.prog.Pos(obj.Pos()).File == stubFile }
