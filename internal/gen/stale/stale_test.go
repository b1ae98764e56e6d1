package stale

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// frozen returns the wiring that test/compat keeps in a folder.
func frozen(t testing.TB, folder string) string {
	src, err := os.ReadFile("../../../test/compat/testdata/" + folder + "/dep_gen.go")
	require.NoError(t, err)
	return string(src)
}

func TestDifferences(t *testing.T) {
	for _, c := range []struct{ name, folder, old, now, want string }{
		{"a provider", "frozen", "openReplica", "openMirror",
			"it has Storage.Replica = frozen.openReplica(Trace) in place of Storage.Replica = frozen.openMirror(Trace)"},
		{"a hidden provider", "frozen", "newPool", "dialPool", "dialPool"},
		{"a decorator", "format2", "signed", "sealed", "format2.signed in place of Mailer#decorator = format2.sealed"},
		{"a package of the same name", "format2", "format2/storage\"", "other/storage\"", "the code for"},
		{"a list alone", "format2", "\tnil,\n", "\tnil,\n\tnil,\n", "a list of providers has changed"},
		{"the name of a hidden component", "frozen", "FrozenPool", "Pool2", ""},
		{"the name of a binding", "format2", "UsersAsFinder", "Finder2", ""},
		{"a comment", "format2", "closed by", "shut by", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			old := frozen(t, c.folder)
			require.Contains(t, old, c.old)
			got := Environments([]byte(old), []byte(strings.ReplaceAll(old, c.old, c.now)))
			if c.want == "" {
				assert.Empty(t, got)
				return
			}
			require.Len(t, got, 1)
			assert.Equal(t, "App", got[0].Env)
			assert.Contains(t, got[0].Text, c.want)
		})
	}
}

// A file may be anything after a merge, and is never out of date beside itself.
func FuzzEnvironments(f *testing.F) {
	f.Add(frozen(f, "format2/child1"))
	f.Add(frozen(f, "format2"))
	f.Fuzz(func(t *testing.T, src string) {
		assert.Empty(t, Environments([]byte(src), []byte(src)))
		assert.True(t, SameTokens([]byte(src), []byte(src)))
	})
}
