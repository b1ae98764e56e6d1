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

func entryName(key digest) string { return hex.EncodeToString(key[:]) + entrySuffix }

// isOurs reports whether name is that of an entry, finished or not. The folder
// is the user's choice, and may hold other things.
func isOurs(name string) bool {
	stem, _, found := strings.Cut(name, entrySuffix)
	key, err := hex.DecodeString(stem)
	return found && err == nil && len(key) == sha256.Size
}

// encode returns an entry: a checksum, which covers the key too, and then for
// each input its kind, its digest, its path and a zero byte.
func encode(key digest, inputs map[input]digest) []byte {
	data := slices.Clone(key[:])
	for in, sum := range inputs {
		data = append(append(data, byte(in.kind)), sum[:]...)
		data = append(append(data, in.path...), 0)
	}
	sum := sha256.Sum256(data)
	copy(data, sum[:])
	return data
}

// decode reports false if data is not what encode returned for key.
func decode(key digest, data []byte) (map[input]digest, bool) {
	const n = sha256.Size
	if len(data) < n || sha256.Sum256(slices.Concat(key[:], data[n:])) != digest(data) {
		return nil, false
	}
	inputs := map[input]digest{}
	for data = data[n:]; len(data) > 0; {
		if len(data) < 1+n {
			return nil, false
		}
		path, rest, found := bytes.Cut(data[1+n:], []byte{0})
		if !found {
			return nil, false
		}
		inputs[input{kind(data[0]), string(path)}] = digest(data[1:])
		data = rest
	}
	return inputs, true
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
