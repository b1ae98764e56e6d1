package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The oldest entries go once there are more than this, or they take more room.
const (
	maxEntries = 1000
	maxBytes   = 64 << 20
)

const entrySuffix = ".run"

// A slot is the place of one entry.
type slot struct {
	dir string
	key digest
}

// An entry is a note, and the state of the inputs under which it holds.
type entry struct {
	note   []byte
	inputs map[input]digest
}

func (s slot) path() string { return filepath.Join(s.dir, hex.EncodeToString(s.key[:])+entrySuffix) }

// load returns the entry's note, and whether there is an entry that still holds.
func (s slot) load(judge Judge) ([]byte, bool) {
	data, err := readEntry(s.path())
	if err != nil {
		return nil, false
	}
	e, ok := decode(s.key, data)
	if !ok || !e.holds(judge) {
		return nil, false
	}
	return e.note, true
}

// holds reports whether the inputs are as they were, but for harmless edits. It
// looks at the fixed ones last, since they are many and seldom what has changed.
func (e entry) holds(judge Judge) bool {
	var harmless func(string, []byte) bool
	for _, fixed := range []bool{false, true} {
		for in, want := range e.inputs {
			if (in.kind == kindFixed) != fixed {
				continue
			}
			got, known := in.look()
			if known && got == want {
				continue
			}
			if !known || in.kind != kindFile || judge == nil {
				return false
			}
			if harmless == nil {
				harmless = judge(e.note)
			}
			if content, err := os.ReadFile(in.path); err != nil || !harmless(in.path, content) {
				return false
			}
		}
	}
	return true
}

// store reports nothing: if it fails, the next run does the work again.
func (s slot) store(e entry) {
	_, err := os.Lstat(s.path())
	if writeEntry(s.path(), encode(s.key, e)) == nil && errors.Is(err, fs.ErrNotExist) {
		trim(s.dir, maxEntries, maxBytes)
	}
}

// isOurs reports whether name is that of an entry, finished or not. The folder
// is the user's choice, and may hold other things.
func isOurs(name string) bool {
	stem, _, found := strings.Cut(name, entrySuffix)
	key, err := hex.DecodeString(stem)
	return found && err == nil && len(key) == sha256.Size
}

// encode returns a checksum, which covers the key too, the note in hexadecimal,
// and for each input its kind, digest and path. A zero byte ends note and paths.
func encode(key digest, e entry) []byte {
	data := append(hex.AppendEncode(slices.Clone(key[:]), e.note), 0)
	for in, sum := range e.inputs {
		data = append(append(data, byte(in.kind)), sum[:]...)
		data = append(append(data, in.path...), 0)
	}
	sum := sha256.Sum256(data)
	copy(data, sum[:])
	return data
}

// decode reports false if data is not what encode returned for key.
func decode(key digest, data []byte) (entry, bool) {
	const n = sha256.Size
	if len(data) < n || sha256.Sum256(slices.Concat(key[:], data[n:])) != digest(data) {
		return entry{}, false
	}
	text, data, ok := bytes.Cut(data[n:], []byte{0})
	note, err := hex.AppendDecode(nil, text)
	inputs := map[input]digest{}
	for ok && len(data) > n {
		head := data
		text, data, ok = bytes.Cut(data[1+n:], []byte{0})
		inputs[input{kind(head[0]), string(text)}] = digest(head[1:])
	}
	if !ok || err != nil || len(data) > 0 {
		return entry{}, false
	}
	return entry{note, inputs}, true
}

func readEntry(path string) ([]byte, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxBytes {
		return nil, fs.ErrNotExist
	}
	return os.ReadFile(path)
}

// writeEntry renames a finished file into place, so that several processes can
// share the folder. It does not sync: the checksum shows a torn entry.
func writeEntry(path string, data []byte) error {
	dir, name := filepath.Split(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	f, err := os.CreateTemp(dir, name+".*")
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return nil
}

// trim keeps the newest entries that fit the limits. What it cannot remove, a
// later run tries again.
func trim(dir string, entries int, size int64) {
	all, _ := os.ReadDir(dir)
	var ours []fs.FileInfo
	for _, e := range all {
		if !isOurs(e.Name()) {
			continue
		}
		if info, err := e.Info(); err == nil {
			ours = append(ours, info)
		}
	}
	slices.SortFunc(ours, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	for i, info := range ours {
		if size -= info.Size(); i >= entries || size < 0 {
			_ = os.Remove(filepath.Join(dir, info.Name()))
		}
	}
}
