// Package cache lets depgen skip a run that would do nothing.
//
// It stores no output. It remembers that a run succeeded, and what that run
// read and left on disk. While all of that stays as it is, running again would
// change nothing. A run may also leave a note part way, which lasts as long as
// what it had read by then, and a hint for the next run. A lost, corrupt or unwritable entry only means doing the work.
package cache

import (
	"crypto/sha256"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A Run is one call of the command. Its methods, but for Gists and Hint, are safe for
// concurrent use.
type Run struct {
	done, note, hint slot
	gists            func() []byte
	nextHint         func() []byte // may be nil

	mu      sync.Mutex
	inputs  map[input]digest
	dirs    map[string]listing
	unknown bool
}

// Open returns the run that is made in dir with these arguments, by this
// executable in this process's environment. It returns nil if DEPGEN_CACHE is
// "off" or there is nowhere to keep a cache. Any other value names the folder.
func Open(dir string, args []string) *Run {
	root := os.Getenv("DEPGEN_CACHE")
	switch root {
	case "off":
		return nil
	case "":
		user, err := os.UserCacheDir()
		if err != nil {
			return nil
		}
		root = filepath.Join(user, "depgen")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil
	}
	key, err := keyOf(dir, args)
	if err != nil {
		return nil
	}
	noteKey := sha256.Sum256(key[:])
	r := &Run{
		done: slot{root, key}, note: slot{root, noteKey}, hint: slot{root, sha256.Sum256(noteKey[:])}, gists: func() []byte { return nil },
		inputs: map[input]digest{}, dirs: map[string]listing{},
	}
	for _, path := range settingsFiles(dir) {
		r.Watch(path)
	}
	return r
}

// A Judge turns the gists that a run was saved with into a test of whether that
// run would have gone the same way with new content in a file. It may be nil.
type Judge func(gists []byte) (harmless func(path string, content []byte) bool)

// Gists says where Save gets the gists for a Judge.
func (r *Run) Gists(get func() []byte) { r.gists = get }

// Hint returns the hint that the last run saved, whatever has changed since, or nil.
// Save gets this run's from next.
func (r *Run) Hint(next func() []byte) []byte {
	r.nextHint = next
	last, _ := r.hint.load(nil)
	return last
}

// Done reports whether this run has been saved, and nothing that it depended on
// has changed since, other than by edits that judge finds harmless.
func (r *Run) Done(judge Judge) bool {
	_, ok := r.done.load(judge)
	return ok
}

// Recall returns the note that an earlier run gave to Remember, or nil if there
// is none that still holds.
func (r *Run) Recall() []byte {
	note, _ := r.note.load(nil)
	return note
}

// Remember keeps a note for as long as all that the run depends on so far stays
// as it is.
func (r *Run) Remember(note []byte) { r.store(r.note, note) }

// Watch makes the run depend on a file as it is now, or on its absence.
func (r *Run) Watch(path string) {
	in := input{kindFile, path}
	sum, known := in.look()
	r.record(in, sum, known)
}

// Fixed makes the run depend on the size and time of a file or folder. That is
// enough for one that nobody edits, and much cheaper than its content.
func (r *Run) Fixed(path string, info fs.FileInfo, err error) {
	sum, known := fixedDigest(info, err)
	r.record(input{kindFixed, path}, sum, known)
}

// File makes the run depend on the outcome of reading a file.
func (r *Run) File(path string, content []byte, err error) {
	sum, known := fileDigest(content, err)
	r.record(input{kindFile, path}, sum, known)
}

// Dir makes the run depend on the outcome of listing a folder.
func (r *Run) Dir(path string, entries []fs.DirEntry, err error) {
	names := listingOf(entries)
	sum, known := dirDigest(names, err)
	r.record(input{kindDir, path}, sum, known)
	if err == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.dirs[path] = names
	}
}

// Unknown says that the run depends on something that cannot be checked. It
// will not be saved.
func (r *Run) Unknown() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unknown = true
}

// Wrote says that the run has replaced a file with content, and that it would
// not do so again. A nil content is a removal, and such a run is not saved: the
// next may find that a package has lost its last file.
func (r *Run) Wrote(path string, content []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unknown = r.unknown || content == nil
	r.inputs[input{kindFile, path}], _ = fileDigest(content, nil)
	if dir := filepath.Dir(path); r.dirs[dir] != nil {
		r.dirs[dir][filepath.Base(path)] = 0
		r.inputs[input{kindDir, dir}], _ = dirDigest(r.dirs[dir], nil)
	}
}

// Save remembers that the run succeeded.
func (r *Run) Save() {
	r.store(r.done, r.gists())
	if r.nextHint != nil {
		r.hint.store(entry{note: r.nextHint()})
	}
}

func (r *Run) store(s slot, note []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.unknown {
		s.store(entry{note, r.inputs})
	}
}

func (r *Run) record(in input, sum digest, known bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	// An input that was seen in two states changed during the run.
	if before, seen := r.inputs[in]; !known || seen && before != sum {
		r.unknown = true
	}
	r.inputs[in] = sum
}
