package vet

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"go/version"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/tools/go/packages"

	"github.com/knot/knot/internal/gen/locate"
)

// typeCheck gives roots their syntax and types, and their imports types.
//
// It reads source, because a compiler's export data can be read only by code that
// is at least as new as that compiler. Packages that are neither roots nor the
// user's own are taken to compile, and their function bodies are passed over.
func typeCheck(roots []*packages.Package, sizes types.Sizes) {
	fset := token.NewFileSet()
	all := locate.Postorder(roots)
	done := map[*packages.Package]chan struct{}{}
	for _, p := range all {
		done[p] = make(chan struct{})
	}
	cpus := make(chan struct{}, runtime.GOMAXPROCS(0))
	var wg sync.WaitGroup
	for _, p := range all {
		wg.Add(1)
		go func() {
			defer wg.Done()
			defer close(done[p])
			for _, imported := range p.Imports {
				<-done[imported]
			}
			cpus <- struct{}{}
			defer func() { <-cpus }()
			p.Fset, p.TypesSizes = fset, sizes
			checkPackage(p, slices.Contains(roots, p))
		}()
	}
	wg.Wait()
}

// checkPackage checks p, whose imports have been checked.
func checkPackage(p *packages.Package, root bool) {
	if p.PkgPath == "unsafe" {
		p.Types = types.Unsafe
		return
	}
	inFull := root || p.Module != nil && p.Module.Main
	report := func(kind packages.ErrorKind, pos token.Position, text string) {
		if inFull {
			p.Errors = append(p.Errors, packages.Error{Pos: pos.String(), Msg: text, Kind: kind})
		}
	}
	files := parsePackage(p, inFull, report)
	conf := types.Config{
		IgnoreFuncBodies: !inFull, Sizes: p.TypesSizes, Importer: importer{p},
		Error: func(err error) {
			var e types.Error
			if errors.As(err, &e) {
				report(packages.TypeError, p.Fset.Position(e.Pos), e.Msg)
			}
		},
	}
	if inFull && p.Module != nil && p.Module.GoVersion != "" {
		conf.GoVersion = version.Lang("go" + p.Module.GoVersion)
	}
	if root {
		p.Syntax = files
		p.TypesInfo = &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
			Instances: map[*ast.Ident]types.Instance{}, Selections: map[*ast.SelectorExpr]*types.Selection{},
		}
	}
	p.Types = types.NewPackage(p.PkgPath, p.Name)
	_ = types.NewChecker(&conf, p.Fset, p.Types, p.TypesInfo).Files(files) // conf.Error has had it
	p.IllTyped = len(p.Errors) > 0
	for _, imported := range p.Imports {
		p.IllTyped = p.IllTyped || imported.IllTyped
	}
}

func parsePackage(p *packages.Package, inFull bool, report func(packages.ErrorKind, token.Position, string)) []*ast.File {
	mode := parser.SkipObjectResolution | parser.AllErrors
	if inFull {
		mode |= parser.ParseComments
	}
	var files []*ast.File
	for _, path := range p.CompiledGoFiles {
		file, err := parser.ParseFile(p.Fset, path, nil, mode)
		var list scanner.ErrorList
		if errors.As(err, &list) {
			report(packages.ParseError, list[0].Pos, list[0].Msg)
		} else if err != nil {
			report(packages.ParseError, token.Position{Filename: path}, err.Error())
		}
		if file != nil {
			files = append(files, file)
		}
	}
	return files
}

// An importer gives go/types the imports of one package.
type importer struct{ from *packages.Package }

func (im importer) Import(path string) (*types.Package, error) {
	switch p := im.from.Imports[path]; {
	case path == "unsafe":
		return types.Unsafe, nil
	case p == nil || p.Name == "":
		return nil, errors.New("the go command did not find it")
	default:
		return p.Types, nil
	}
}
