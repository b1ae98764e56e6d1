package locate

import "io/fs"

// An Observer is told of everything on disk that the answers of a Locator
// and its Disk depend on. It is called concurrently.
type Observer interface {
	// File reports the outcome of reading a file.
	File(path string, content []byte, err error)
	// Dir reports the outcome of listing a folder.
	Dir(path string, entries []fs.DirEntry, err error)
	// Fixed reports the state, just before it was read, of a file or folder that
	// nobody is expected to edit: one of the Go installation or of the module cache.
	Fixed(path string, info fs.FileInfo, err error)
	// Unknown reports that an answer depends on more than has been told.
	Unknown()

	// Remember offers a note that depends on no more than the go command, its
	// settings, and what has been reported so far.
	Remember(note []byte)
	// Recall returns such a note from an earlier run if it still holds, or nil.
	Recall() []byte
}

type unobserved struct{}

func (unobserved) File(string, []byte, error)       {}
func (unobserved) Dir(string, []fs.DirEntry, error) {}
func (unobserved) Fixed(string, fs.FileInfo, error) {}
func (unobserved) Unknown()                         {}
func (unobserved) Remember([]byte)                  {}
func (unobserved) Recall() []byte                   { return nil }
