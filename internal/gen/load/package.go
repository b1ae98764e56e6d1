package load

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"sort"
	"strings"
	"sync/atomic"

	"github.com/knot/knot/internal/model/diag"
)

// A Variant says which of a folder's files make up a package.
type Variant int

const (
	Plain        Variant = iota // no tests
	Test                        // with the _test.go files of the same package name
	ExternalTest                // the files of package name_test
)

// A Package is one variant of a package. Variants share no syntax and no types.
type Package struct {
	Path    string // ends in "_test" for an ExternalTest, as Name does
	Name    string
	Dir     string
	Module  string // "" in the standard library
	Variant Variant
	// Types holds what has been checked so far; use Lookup to find a name.
	Types *types.Package

	key   packageKey
	prog  *Program
	files []*File

	// By declared name. Methods go by the name of their receiver's type.
	chunks  map[string][]*chunk // nil until index has run; see declaring
	decls   map[string][]*decl  // of the chunks that are parsed
	aliases map[string][]string // a type's aliases that lead to methods
	reached map[string]*batch
	sizes   map[string]typeSize // of the types that are checked

	cgoTypes  *File            // see readCgoTypes; it is not among files
	added     []*decl          // by Config.Prepare
	mentioned map[string]bool  // see leavesOut
	failed    map[string]error // by import path
	faulty    atomic.Bool      // one of its declarations has an error

	checking bool             // to import it now would close a cycle
	checked  bool             // whole, by the reference
	users    map[*folder]bool // see isImportedBy
}

type packageKey struct {
	folder  *folder
	variant Variant
	// under is set for a package that an external test imports, and that
	// itself imports the package under test: it must see that Test variant.
	under *Package
}

func (p *Program) packageOf(key packageKey) *Package {
	if pkg := p.packages[key]; pkg != nil {
		return pkg
	}
	d := key.folder
	pkg := &Package{Path: d.Path, Name: d.name, Dir: d.Dir, Module: d.Module, Variant: key.variant, key: key, prog: p}
	if key.variant == ExternalTest {
		pkg.Path += "_test"
		pkg.Name += "_test"
	}
	pkg.Types = newTypes(pkg.Path, pkg.Name)
	if pkg.Types != types.Unsafe {
		for _, s := range d.sources {
			if pkg.holds(s) && s.pkg == pkg.Name {
				pkg.files = append(pkg.files, newFile(pkg, s))
			}
		}
	}
	p.packages[key], p.byTypes[pkg.Types] = pkg, pkg
	return pkg
}

func newTypes(path, name string) *types.Package {
	if path == "unsafe" {
		return types.Unsafe
	}
	pkg := types.NewPackage(path, name)
	pkg.MarkComplete() // or go/types would refuse to import it
	return pkg
}

func (p *Package) isStandard() bool { return p.Module == "" && p.prog.disk.IsFixed(p.Dir) }

func (p *Package) holds(s *source) bool {
	v := p.key.folder.variantOf(s)
	return v == p.Variant || v == Plain && p.Variant == Test
}

// Files returns the active files, by name. Those that are not [File.InFull] may
// lack comments and function bodies.
func (p *Package) Files() []*File {
	p.key.folder.seenWhole = true
	for _, f := range p.Headers() {
		f.complete()
	}
	return p.files
}

// Headers is a quicker Files. Of a file that is not parsed whole, callers may
// read only the package clause and the imports.
func (p *Package) Headers() []*File {
	p.index()
	for _, f := range p.files {
		f.parseHeader()
	}
	return p.files
}

// Lookup returns the package-level object of that name, checked with all that
// it refers to, or nil if there is none.
func (p *Package) Lookup(name string) types.Object {
	p.Need(name)
	return p.Types.Scope().Lookup(name)
}

// Need checks several names at once, which is quicker than looking them up one
// by one.
func (p *Package) Need(names ...string) {
	p.index()
	if p.prog.cfg.Full {
		p.checkWhole()
		return
	}
	p.batchOf(names).check()
}

// Declares reports whether name is declared at package level by any file of
// this package's name in its folder, tests and inactive files included.
func (p *Package) Declares(name string) bool { return p.key.folder.declares(p.Name, name) }

// TestedDeclares reports whether p is an external test of a package that exports name.
func (p *Package) TestedDeclares(name string) bool {
	tested, external := strings.CutSuffix(p.Name, "_test")
	return external && token.IsExported(name) && p.key.folder.declares(tested, name)
}

// TestDeclaration returns where an active _test.go file of this package's name declares
// name, which a Plain package does not see. It is zero if none does.
func (p *Package) TestDeclaration(name string) diag.Pos {
	d := p.key.folder
	for _, s := range d.sources {
		if d.variantOf(s) != Test || s.pkg != p.Name {
			continue
		}
		for _, at := range s.spans {
			if at.method == "" && slices.Contains(at.names, name) {
				return diag.Pos{File: s.path, Line: 1 + bytes.Count(s.src[:at.first], []byte("\n"))}
			}
		}
	}
	return diag.Pos{}
}

// MethodNames returns the methods that the folder's active files of this package's name
// declare for a type, which need not exist yet. Tests are included.
func (p *Package) MethodNames(receiver string) (names []string) {
	for _, s := range p.key.folder.sources {
		if s.pkg != p.Name {
			continue
		}
		for _, at := range s.spans {
			if at.method != "" && slices.Contains(at.names, receiver) {
				names = append(names, at.method)
			}
		}
	}
	return names
}

// index finds out which chunks declare each name.
func (p *Package) index() {
	if p.chunks != nil {
		return
	}
	n := 0
	for _, f := range p.files {
		n += len(f.source.spans)
	}
	p.chunks = make(map[string][]*chunk, n/2)
	p.decls, p.aliases, p.reached = map[string][]*decl{}, map[string][]string{}, map[string]*batch{}
	var aliases []*chunk
	for _, f := range p.files {
		aliases = append(aliases, p.indexFile(f)...)
	}
	followed := map[string]bool{}
	for _, c := range aliases {
		for _, name := range c.names {
			if slices.ContainsFunc(p.declaring(name), func(c *chunk) bool { return c.method != "" }) {
				p.followAlias(name, followed)
			}
		}
	}
}

// indexFile adds the chunks of f to the index, and returns those that declare an alias.
func (p *Package) indexFile(f *File) (aliases []*chunk) {
	f.cut()
	for i := range f.chunks {
		c := &f.chunks[i]
		for _, name := range c.names {
			p.chunks[name] = append(p.chunks[name], c)
		}
		if c.alias {
			aliases = append(aliases, c)
		}
	}
	return aliases
}

// followAlias records that methods declared on an alias belong to its target.
func (p *Package) followAlias(name string, followed map[string]bool) {
	if followed[name] {
		return
	}
	followed[name] = true
	parseChunks(p.chunksOf(name))
	for _, d := range p.decls[name] {
		if spec, ok := d.node.(*ast.TypeSpec); ok && spec.Assign.IsValid() {
			target := baseName(spec.Type)
			p.aliases[target] = append(p.aliases[target], name)
			p.followAlias(target, followed)
		}
	}
}

// chunksOf returns the chunks that declare names and their methods.
func (p *Package) chunksOf(names ...string) (chunks []*chunk) {
	for _, name := range names {
		for _, c := range p.declaring(name) {
			if !p.leavesOut(c.method) {
				chunks = append(chunks, c)
			}
		}
	}
	return chunks
}

// declAt returns the parsed declaration that contains pos, or nil.
func (p *Package) declAt(pos token.Pos) *decl {
	for _, d := range p.added {
		if d.node.Pos() <= pos && pos < d.node.End() {
			return d
		}
	}
	i := sort.Search(len(p.files), func(i int) bool { return p.files[i].pos(0) > pos }) - 1
	if i < 0 {
		return nil
	}
	f := p.files[i]
	j := sort.Search(len(f.chunks), func(j int) bool { return f.pos(f.chunks[j].end) > pos })
	if j == len(f.chunks) {
		return nil
	}
	return containing(f.chunks[j].decls, pos)
}
