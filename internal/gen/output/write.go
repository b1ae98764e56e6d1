package output

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// Write makes the disk match one package's files, by the rules of [Changes],
// and returns what it changed. After an error, which is a diag.Problems, all
// of them are as they were.
//
// At every moment each path holds the old file or the new one, so Write may be
// killed, and several may run at once. It does not wait for the disk: what a
// power cut leaves is generated again.
func Write(files []File, ours func(src []byte) bool) ([]Change, error) {
	changes, err := Changes(files, ours)
	if err != nil {
		return nil, err
	}
	if problems := apply(changes); problems != nil {
		return nil, problems
	}
	return changes, nil
}

// apply first does all that needs space or permission, so that little can fail
// once a file has been replaced.
func apply(changes []Change) diag.Problems {
	temps := make([]string, len(changes))
	defer func() {
		for _, temp := range temps {
			if temp != "" {
				_ = os.Remove(temp) // harmless if it stays
			}
		}
	}()
	for i, c := range changes {
		var err error
		if temps[i], err = c.stage(); err != nil {
			return diag.Problems{problem("write", c.Path, err)}
		}
	}
	for i, c := range changes {
		if err := c.commit(temps[i]); err != nil {
			verb := "write"
			if c.Content == nil {
				verb = "remove"
			}
			return append(diag.Problems{problem(verb, c.Path, err)}, undo(changes[:i])...)
		}
		temps[i] = ""
	}
	for _, c := range changes {
		c.sweep()
	}
	return nil
}

func undo(done []Change) (problems diag.Problems) {
	for _, c := range slices.Backward(done) {
		c.Content = c.Old
		temp, err := c.stage()
		if err == nil {
			err = c.commit(temp)
		}
		if err != nil {
			problems = append(problems, problem("restore", c.Path, err))
		}
	}
	return problems
}

// tempSuffix ends the name of a temporary file, which also starts with a dot.
// Either is enough for the go command to ignore it.
const tempSuffix = ".depgen-tmp"

func (c Change) tempPrefix() string { return "." + filepath.Base(c.target) + "." }

// stage writes the new content beside its target, and returns that file's
// name. A removal needs none.
func (c Change) stage() (string, error) {
	if c.Content == nil {
		return "", nil
	}
	// os.CreateTemp would make a private file, whatever the umask.
	temp := filepath.Join(filepath.Dir(c.target), c.tempPrefix()+strconv.FormatUint(rand.Uint64(), 36)+tempSuffix)
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return "", err
	}
	if c.Old != nil {
		_ = f.Chmod(c.perm) // some file systems have no permissions to keep
	}
	_, err = f.Write(c.Content)
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		_ = os.Remove(temp)
		return "", err
	}
	return temp, nil
}

// commit moves a staged file into place, or removes the old one.
func (c Change) commit(temp string) error {
	if c.Content == nil {
		if err := os.Remove(c.Path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	for {
		err := os.Rename(temp, c.target)
		if err == nil {
			return nil
		}
		if _, statErr := os.Lstat(temp); !errors.Is(statErr, fs.ErrNotExist) {
			_ = os.Remove(temp)
			return err
		}
		// Another run has swept it away, which each does only once.
		if temp, err = c.stage(); err != nil {
			return err
		}
	}
}

// sweep removes the temporary files that killed runs left for c's target.
func (c Change) sweep() {
	dir := filepath.Dir(c.target)
	entries, _ := os.ReadDir(dir) // harmless if they stay
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), c.tempPrefix()) && strings.HasSuffix(e.Name(), tempSuffix) {
			_ = os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}
