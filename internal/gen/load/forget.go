package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// This file makes a Program ready for another load; see Memory.

// forget drops the folders that must be read again, and the types of those that must be
// checked again.
func (p *Program) forget() {
	p.Dirs, p.Roots, p.matched, p.libraries, p.hasTwin = nil, nil, nil, nil, false
	unchecked := p.withUsers(p.spentFolders())
	for key, pkg := range p.packages {
		// Checking changes the syntax where it finds C, or a type that is too large.
		if unchecked[key.folder] && (key.folder.ranCgo || pkg.faulty.Load()) {
			key.folder.outdated = true
		}
	}
	maps.DeleteFunc(p.folders, func(_ string, d *folder) bool { return d.outdated })
	maps.DeleteFunc(p.packages, func(key packageKey, _ *Package) bool { return key.folder.outdated || key.under != nil })
	p.keepOnly(unchecked)

	clear(p.byTypes)
	for key, pkg := range p.packages {
		if unchecked[key.folder] {
			pkg.uncheck()
		}
		p.byTypes[pkg.Types] = pkg
	}
	for d := range unchecked {
		d.matched, d.spent, d.uses = false, false, map[*folder]bool{}
		d.every, d.declared = nil, nil // they have tests only while it is matched
	}
	p.hasBuiltOnly.Store(false)
	for _, d := range p.folders {
		if slices.ContainsFunc(d.sources, func(s *source) bool { return s.builtOnly }) {
			p.hasBuiltOnly.Store(true)
		}
	}
}

// spentFolders returns those whose types cannot be used again for a reason of their own.
func (p *Program) spentFolders() (spent []*folder) {
	for _, d := range p.folders {
		d.outdated = d.outdated || d.err != nil || d.Active != nil
		if d.outdated || d.spent || d.matched {
			spent = append(spent, d)
		}
	}
	for key, pkg := range p.packages {
		if len(pkg.failed) > 0 || key.under != nil {
			spent = append(spent, key.folder)
		}
	}
	return spent
}

// withUsers returns some folders, and those that have used them at any remove.
func (p *Program) withUsers(pending []*folder) map[*folder]bool {
	users := map[*folder][]*folder{}
	for _, d := range p.folders {
		for used := range d.uses {
			users[used] = append(users[used], d)
		}
	}
	found := map[*folder]bool{}
	for ; len(pending) > 0; pending = pending[1:] {
		if d := pending[0]; !found[d] {
			found[d] = true
			pending = append(pending, users[d]...)
		}
	}
	return found
}

// keepOnly leaves in the file set only the files of p's packages, and in Info only those
// that are not to be checked again.
func (p *Program) keepOnly(unchecked map[*folder]bool) {
	described := map[*token.File]bool{} // has an entry for each file that stays
	for key, pkg := range p.packages {
		for _, f := range pkg.files {
			described[f.tokens] = !unchecked[key.folder]
		}
		if pkg.cgoTypes != nil {
			described[pkg.cgoTypes.tokens] = true
		}
		for _, d := range pkg.added {
			described[p.Fset.File(d.node.Pos())] = !unchecked[key.folder]
		}
	}
	for _, f := range slices.Collect(p.Fset.Iterate) {
		if _, stays := described[f]; !stays {
			p.Fset.RemoveFile(f)
		}
	}
	isGone := func(n ast.Node) bool { return !described[p.Fset.File(n.Pos())] }
	maps.DeleteFunc(p.arrays, func(_ *types.Array, a writtenArray) bool { return isGone(a.syntax) })
	maps.DeleteFunc(p.Info.Types, func(e ast.Expr, _ types.TypeAndValue) bool { return isGone(e) })
	maps.DeleteFunc(p.Info.Defs, func(id *ast.Ident, _ types.Object) bool { return isGone(id) })
	maps.DeleteFunc(p.Info.Uses, func(id *ast.Ident, _ types.Object) bool { return isGone(id) })
	maps.DeleteFunc(p.Info.Instances, func(id *ast.Ident, _ types.Instance) bool { return isGone(id) })
	maps.DeleteFunc(p.Info.Selections, func(e *ast.SelectorExpr, _ *types.Selection) bool { return isGone(e) })
	maps.DeleteFunc(p.Info.Implicits, func(n ast.Node, _ types.Object) bool { return isGone(n) })
}

// uncheck takes p back to before any of it was checked. It keeps what has been parsed.
func (p *Package) uncheck() {
	p.Types = newTypes(p.Path, p.Name)
	p.sizes, p.failed, p.users, p.added = nil, nil, nil, nil
	clear(p.reached)
	clear(p.decls)
	for _, f := range p.files {
		f.imports = nil
		for i := range f.chunks {
			c := &f.chunks[i]
			if !c.parsed {
				continue
			}
			c.decls = nil
			c.adopt(c.syntax)
			if c.isAdded() {
				p.added = append(p.added, c.decls...)
			}
		}
	}
}
