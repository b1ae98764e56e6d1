package compat

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sums returns a line for each file in the folders of testdata, as sha256sum
// prints them.
func sums(t *testing.T) (lines []string) {
	testdata := os.DirFS("testdata")
	require.NoError(t, fs.WalkDir(testdata, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path.Dir(name) == "." {
			return err
		}
		content, err := fs.ReadFile(testdata, name)
		content = bytes.ReplaceAll(content, []byte("\r\n"), []byte("\n")) // as git may check it out
		lines = append(lines, fmt.Sprintf("%x  %s", sha256.Sum256(content), name))
		return err
	}))
	return lines
}

func TestFrozenFilesAreUntouched(t *testing.T) {
	keep(t, "testdata/frozen.sum", sums(t))
}

func TestFreezeRefusesWhatIsFrozen(t *testing.T) {
	before := sums(t)
	for _, folder := range []string{"frozen", "frozen/", "format2", "format2/child1", "./format2"} {
		out, err := exec.CommandContext(t.Context(), "sh", "freeze", folder).CombinedOutput()
		require.Error(t, err, folder)
		assert.True(t, strings.HasPrefix(string(out), "freeze: "+folder+" is frozen already"), "%s", out)
	}
	assert.Equal(t, before, sums(t))
}
