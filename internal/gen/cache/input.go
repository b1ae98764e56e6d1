package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"syscall"
)

// A digest sums up the state of an input. The zero digest means it is absent.
type digest [sha256.Size]byte

// An input is one thing on disk that a run depends on.
type input struct {
	kind kind
	path string
}

type kind byte

const (
	kindFile  kind = 'f' // its content
	kindDir   kind = 'd' // the names and kinds of its entries
	kindFixed kind = 's' // its size and time
)

// look returns the present state of in, if that can be known.
func (in input) look() (sum digest, known bool) {
	switch in.kind {
	case kindFile:
		if info, err := os.Stat(in.path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
			return digest{}, false // to read it could wait for good
		}
		return fileDigest(os.ReadFile(in.path))
	case kindDir:
		entries, err := os.ReadDir(in.path)
		return dirDigest(listingOf(entries), err)
	case kindFixed:
		return fixedDigest(os.Stat(in.path))
	}
	return digest{}, false
}

func fileDigest(content []byte, err error) (sum digest, known bool) {
	if err != nil {
		return digest{}, isAbsent(err)
	}
	return sha256.Sum256(content), true
}

func fixedDigest(info fs.FileInfo, err error) (sum digest, known bool) {
	if err != nil {
		return digest{}, isAbsent(err)
	}
	return sha256.Sum256([]byte(stamp(info))), true
}

// A listing holds the kind of each entry of a folder.
type listing map[string]fs.FileMode

func listingOf(entries []fs.DirEntry) listing {
	names := make(listing, len(entries))
	for _, e := range entries {
		names[e.Name()] = e.Type()
	}
	return names
}

func dirDigest(names listing, err error) (sum digest, known bool) {
	var text []byte
	for _, name := range slices.Sorted(maps.Keys(names)) {
		text = fmt.Appendf(text, "%s/%d/", name, uint32(names[name]))
	}
	return fileDigest(text, err)
}

func stamp(info fs.FileInfo) string { return fmt.Sprint(info.Size(), info.ModTime().UnixNano()) }

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}
