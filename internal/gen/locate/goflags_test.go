package locate

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSplitFlags(t *testing.T) {
	got := splitFlags(" -a\n--b=1\t'-c=x y'\r\n\"-d=it's\" -e=\"f")
	require.Equal(t, []string{"-a", "--b=1", "-c=x y", "-d=it's", `-e="f`}, got)
}

// FuzzFlags requires that the flags which are passed on to the go command are those
// that were read.
func FuzzFlags(f *testing.F) {
	f.Add("-json '-ldflags=-s -w'\n-tags=a,b")
	f.Add(`'-gcflags=all="-N -l"' "-x`)
	f.Fuzz(func(t *testing.T, text string) {
		flags := splitFlags(text)
		if !slices.ContainsFunc(flags, func(flag string) bool { return !strings.HasPrefix(flag, "-") }) { // or go refuses them
			require.Equal(t, flags, splitFlags(joinFlags(flags)))
		}
	})
}
