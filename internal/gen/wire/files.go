package wire

import (
	"bytes"
	"go/build/constraint"
	"go/format"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/model/diag"
)

// Options are the flags of the command that bear on the output.
type Options struct {
	Header []byte // comments to start each file with; if empty, those of the old file
	Prefix string // of the names of the files
	Tags   string // as they were given, for the //go:generate line
	// KeepCommand leaves the command of that line as the old file has it. It is for a
	// program other than depgen, which cannot tell how depgen is installed.
	KeepCommand bool
}

// outputStem starts the name of every output, after the prefix.
const outputStem = "wire_gen"

// IsOutput reports whether a file with this base name is one that wire or depgen
// wrote for injectors, or what a crash left of one. Reading it can only mislead.
func IsOutput(name string, src []byte) bool {
	if !strings.Contains(name, outputStem) {
		return false
	}
	if !bytes.Contains(src, []byte("package ")) {
		return true
	}
	// Without its constraint, the file has been taken over as ordinary source.
	return Generated(src) && bytes.Contains(src, []byte("!"+load.InjectTag))
}

// A unit is the injectors that go into one file: those with one build constraint.
type unit struct {
	injectors  []*injector
	constraint constraint.Expr // besides wireinject; nil if there is none
	name       string
	main       bool // it is the wire_gen.go that wire would write
	// valueSuffix keeps the file's value variables apart from those of others.
	valueSuffix string
}

// Files returns the generated files, none if the package has no injector. It is
// for a package that Read had no problem with. See [Stale] for removals.
func (p *Package) Files(opts Options) ([]output.File, diag.Problems) {
	var files []output.File
	for _, u := range p.units() {
		path := filepath.Join(p.pkg.Dir, opts.Prefix+u.name)
		old, _ := os.ReadFile(path) // package output reports what is wrong with it
		head, err := header(opts, old, u.constraint, opts.command(p.pkg.Dir, old))
		if err != nil {
			return nil, diag.Problems{{Text: err.Error(), Fix: "start each of its lines with //"}}
		}
		src, err := p.source(u, head, old)
		if err != nil {
			return nil, diag.Problems{{Pos: u.injectors[0].pos, Text: "the code generated for this file does not parse: " + err.Error()}}
		}
		files = append(files, output.File{Path: path, Content: src})
	}
	return files, nil
}

// source returns the text of u, in the style of aliases that old is written in.
func (p *Package) source(u unit, head string, old []byte) ([]byte, error) {
	body, styled := p.emit(u, afterTarget)
	src, err := format.Source(append([]byte(head), body...))
	if err != nil || !styled || old == nil {
		return src, err
	}
	for _, style := range []aliasStyle{nameless, targetOnly} {
		body, _ = p.emit(u, style)
		if other, err := format.Source(append([]byte(head), body...)); err == nil && sharedLines(other, old) > sharedLines(src, old) {
			src = other
		}
	}
	return src, nil
}

// units groups the injectors by constraint. The group that has none, or else
// the first, gets the usual name. Any other is named after its first source, as
// in wire_gen.wire_linux.go: the go command reads no platform after a dot.
func (p *Package) units() []unit {
	var units []unit
	for _, in := range p.injectors {
		x := carried(in.file.Constraint)
		i := slices.IndexFunc(units, func(u unit) bool { return constraintText(u.constraint) == constraintText(x) })
		if i < 0 {
			i, units = len(units), append(units, unit{constraint: x})
		}
		units[i].injectors = append(units[i].injectors, in)
	}
	usual := max(0, slices.IndexFunc(units, func(u unit) bool { return u.constraint == nil }))
	ending := [...]string{load.Plain: ".go", load.Test: "_test.go", load.ExternalTest: "_ext_test.go"}[p.pkg.Variant]
	for i := range units {
		u := &units[i]
		u.name, u.main = outputStem+ending, i == usual && p.pkg.Variant == load.Plain
		source := filepath.Base(u.injectors[0].file.Path)
		if i != usual {
			u.name = outputStem + "." + source
		}
		if !u.main {
			u.valueSuffix = "_" + strings.Map(identifierRune, strings.TrimSuffix(source, ".go"))
		}
	}
	return units
}

// Stale returns, as removals, the files in dir that depgen wrote for injectors
// that are gone. fresh is all that Files returned for the folder's packages.
// A file stays if one of its sources is merely left out by build constraints,
// and so does one that wire wrote.
func Stale(prog *load.Program, dir string, opts Options, fresh []output.File) []output.File {
	entries, _ := prog.ReadDir(dir) // the loader has read it
	var stale []output.File
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if !strings.HasPrefix(e.Name(), opts.Prefix+outputStem) || !strings.HasSuffix(path, ".go") ||
			slices.ContainsFunc(fresh, func(f output.File) bool { return f.Path == path }) {
			continue
		}
		if src, err := os.ReadFile(path); err == nil && markerAt(src, ourMarker) >= 0 && !hasInactiveSource(prog, dir, src) {
			stale = append(stale, output.File{Path: path})
		}
	}
	return stale
}

func hasInactiveSource(prog *load.Program, dir string, generated []byte) bool {
	for line := range strings.Lines(string(generated)) {
		if name, ok := strings.CutPrefix(line, sourceNote); ok {
			name = strings.TrimSuffix(strings.TrimSpace(name), ":")
			if src, err := os.ReadFile(filepath.Join(dir, name)); err == nil && !prog.Active(name, src) {
				return true
			}
		}
	}
	return false
}
