package emit

import (
	"go/types"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/graph"
)

// newSource starts one of the files of f's target.
func (f *File) newSource() *gosrc.File {
	src := gosrc.NewFile(f.pkg.Types, f.pkg.Declares)
	src.UseAliases(f.aliases)
	src.UseSource(f.source)
	src.UseCheck(f.prog.CheckBuilt)
	for _, d := range f.decls {
		src.Follow(d.File.Syntax)
		for _, e := range d.Envs {
			src.Reserve(e.Func)
			for _, list := range e.Lists {
				if file, _ := f.prog.Decl(list.Var); file != nil && file.Pkg == f.pkg {
					src.Follow(file.Syntax)
				}
			}
		}
		for _, fake := range d.Fakes {
			src.Reserve(fake.Name)
		}
	}
	// These keep their names, whatever else is imported.
	src.Import("context", "context")
	src.Import(graph.Module+"/depimpl", "depimpl")
	return src
}

// expectImports tells f.src which packages the wiring and the fakes may import.
func (f *File) expectImports() {
	for _, d := range f.decls {
		for _, e := range d.Envs {
			f.knot("env")
			f.expectWiring(e.Graph)
			for _, list := range e.Lists {
				f.src.Expect(list.Var.Pkg())
			}
		}
	}
	for _, d := range f.decls {
		for _, fake := range d.Fakes {
			f.src.ExpectType(fake.Type)
			for m := range fake.Type.Underlying().(*types.Interface).Methods() {
				f.src.ExpectType(m.Type())
			}
		}
	}
}

func (f *File) expectWiring(g *graph.Graph) {
	for _, n := range g.Nodes {
		if n.Level() > 0 {
			continue
		}
		f.src.ExpectType(gotype.Types(n.Type))
		if n.Provider == nil {
			continue
		}
		if origin, ok := n.Provider.Origin.(*scan.Origin); ok {
			f.src.Expect(origin.Package())
		}
	}
}
