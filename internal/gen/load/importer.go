package load

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
)

var errCycle = errors.New("it is part of an import cycle")

// An importer gives go/types the packages that some files import. They are found
// beforehand, since the files may be checked while the Program reads on.
type importer struct {
	from   *Package
	byPath map[string]importResult
}

type importResult struct {
	pkg *Package // nil if it was not found
	err error
}

func (p *Package) importerFor(files []*ast.File) importer {
	im := importer{from: p, byPath: map[string]importResult{}}
	for _, f := range files {
		for _, d := range f.Decls { // f.Imports lacks those that follow other declarations
			if group, ok := d.(*ast.GenDecl); ok && group.Tok == token.IMPORT {
				im.add(group)
			}
		}
	}
	return im
}

func (im importer) add(imports *ast.GenDecl) {
	for _, spec := range imports.Specs {
		path := importPath(spec.(*ast.ImportSpec))
		pkg, err := im.from.imported(path)
		if err == nil && (pkg == im.from || pkg.checking) {
			err = errCycle
		}
		im.byPath[path] = importResult{pkg, err}
	}
}

// Import answers a failure with an empty package of the likely name, so that
// its uses cause no further errors.
func (im importer) Import(path string) (*types.Package, error) {
	result := im.byPath[path]
	if result.err == nil {
		return result.pkg.Types, nil
	}
	standIn := types.NewPackage(path, likelyName(path))
	if result.pkg != nil {
		standIn.SetName(result.pkg.Name)
	}
	if im.from.failed == nil {
		im.from.failed = map[string]error{}
	}
	im.from.failed[path] = result.err
	return standIn, result.err
}
