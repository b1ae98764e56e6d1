package load

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
)

// Most edits cannot change a Program's answers: they are to function bodies,
// comments, or declarations whose names nobody asked about. The gist of a file
// is the rest of it.

// A reliance is what a Program took from one folder.
type reliance struct {
	Matched bool
	Asked   []string          // the names that were looked for, found or not
	Gists   map[string][]byte // by base name; only for files that have one
}

// declaring returns the chunks that declare name, and its methods if it is a
// type. It is the one way to find them, so that the folder knows what was asked.
func (p *Package) declaring(name string) []*chunk {
	if d := p.key.folder; !d.foreign {
		d.asked[name] = true
	}
	return p.chunks[name]
}

// gists describes, for Harmless, what p has relied on so far.
func (p *Program) gists() []byte {
	if p.hasTwin {
		return nil // it has relied on more
	}
	byDir := map[string]*reliance{}
	for _, d := range p.folders {
		if _, twice := byDir[d.Dir]; twice || d.foreign || d.seenWhole {
			byDir[d.Dir] = nil
			continue
		}
		r := &reliance{d.matched, slices.Collect(maps.Keys(d.asked)), map[string][]byte{}}
		for _, s := range d.sources {
			r.Gists[s.name] = p.cfg.gist(s, d.matched, d.asked)
		}
		byDir[d.Dir] = r
	}
	text, _ := json.Marshal(byDir) // plain data
	return text
}

// Harmless returns a test of whether the Program that gave its Observer these
// gists would have answered the same, had the file at path held src. cfg must
// have that Program's Wanted and Ignore.
func (cfg Config) Harmless(gists []byte) func(path string, src []byte) bool {
	var byDir map[string]*reliance
	if json.Unmarshal(gists, &byDir) != nil {
		byDir = nil
	}
	return func(path string, src []byte) bool {
		r, name := byDir[filepath.Dir(path)], filepath.Base(path)
		if r == nil || r.Gists[name] == nil || cfg.Ignore != nil && cfg.Ignore(name, src) {
			return false
		}
		asked := make(map[string]bool, len(r.Asked))
		for _, name := range r.Asked {
			asked[name] = true
		}
		return bytes.Equal(r.Gists[name], cfg.gist(&source{src: src, outline: outlineOf(src)}, r.Matched, asked))
	}
}

// gist returns a digest of the header of s, and of its aliases and asked
// declarations less their comments above and their bodies. It returns nil if
// any part of s may matter.
func (cfg Config) gist(s *source, matched bool, asked map[string]bool) []byte {
	if s.pkg == "" || s.hasDirective() || matched && cfg.Wanted != nil && cfg.Wanted(s.src) {
		return nil
	}
	sum := sha256.New()
	add := func(text []byte) {
		part := sha256.Sum256(text)
		sum.Write(part[:])
	}
	add(s.src[:s.header])
	add(strconv.AppendBool(nil, s.cgo))
	for _, at := range s.spans {
		if at.alias || slices.ContainsFunc(at.names, func(name string) bool { return asked[name] }) {
			end := at.end
			if at.body != 0 {
				end = at.body + len("{")
			}
			add(s.src[at.first:end])
		}
	}
	return sum.Sum(nil)
}
