package cache

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// keyOf sums up all that a run depends on before it reads a file: the call, the
// environment, and the programs involved.
func keyOf(dir string, args []string) (digest, error) {
	h := sha256.New()
	fmt.Fprintf(h, "%q %q %q %q\n", dir, args, settings(), settingsFiles(dir))
	if err := errors.Join(describeSelf(h), describeGo(h, dir)); err != nil {
		return digest{}, err
	}
	// Unless it is told, the go command turns cgo on if it finds a compiler.
	for _, cc := range []string{"gcc", "clang"} {
		_, err := exec.LookPath(cc)
		fmt.Fprintln(h, err == nil)
	}
	return digest(h.Sum(nil)), nil
}

// settings returns the environment variables that steer the go command or depgen.
func settings() []string {
	vars := slices.DeleteFunc(os.Environ(), func(v string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(v), "=")
		switch name {
		case "CC", "HOME", "USERPROFILE", "DEPGEN_LOADER":
			return false
		}
		return !strings.HasPrefix(name, "GO") && !strings.HasPrefix(name, "CGO_")
	})
	slices.Sort(vars)
	return vars
}

// settingsFiles returns the files whose content or mere presence would steer a
// go command that ran in dir.
func settingsFiles(dir string) []string {
	var files []string
	if name := os.Getenv("GOENV"); name != "" {
		files = append(files, name)
	} else if config, err := os.UserConfigDir(); err == nil {
		files = append(files, filepath.Join(config, "go", "env"))
	}
	for last := ""; dir != last; last, dir = dir, filepath.Dir(dir) {
		files = append(files, filepath.Join(dir, "go.mod"), filepath.Join(dir, "go.work"))
	}
	return files
}

// describeSelf writes what tells this build of depgen from any other. The start
// of a Go executable holds its build ID.
func describeSelf(w io.Writer) error {
	path, err := os.Executable()
	if err != nil {
		return err
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	info, statErr := f.Stat()
	if statErr == nil {
		fmt.Fprintln(w, stamp(info))
	}
	_, err = io.Copy(w, io.LimitReader(f, 64<<10))
	return errors.Join(statErr, err, f.Close())
}

// describeGo writes which Go installation the name "go" leads to.
func describeGo(w io.Writer, dir string) error {
	path, err := exec.LookPath("go")
	if err != nil {
		return err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	root := filepath.Dir(filepath.Dir(path))
	version, err := os.ReadFile(filepath.Join(root, "VERSION"))
	if _, srcErr := os.Stat(filepath.Join(root, "src", "runtime")); err != nil || srcErr != nil {
		// It is a version manager's shim, which may choose anew at each call.
		cmd := exec.Command("go", "env", "GOROOT", "GOVERSION", "GOFLAGS", "GOOS", "GOARCH", "CGO_ENABLED", "GOEXPERIMENT", "GOWORK", "GOMODCACHE")
		cmd.Dir = dir
		version, err = cmd.Output()
	}
	fmt.Fprintf(w, "%q %s %q\n", path, stamp(info), version)
	return err
}
