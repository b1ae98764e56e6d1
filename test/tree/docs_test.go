package tree

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	goBlock     = regexp.MustCompile("(?s)(?:<!-- from: (\\S+) -->\n)?```(?:go|lua|toml)\n(.*?)```")
	link        = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	punctuation = regexp.MustCompile(`[^\w -]`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	code        = regexp.MustCompile("(?s)```.*?```|`.*?`")
)

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func pages(t *testing.T) []string {
	docs, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	require.NotEmpty(t, docs)
	return append(docs, filepath.Join(root, "README.md"))
}

// squeeze drops blank lines and the spaces that gofmt aligns with.
func squeeze(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) > 0 {
			b.WriteString("\n" + strings.Join(fields, " "))
		}
	}
	return b.String() + "\n"
}

// assertExcerpt checks that file has the code that a page quotes. "// ..." marks a gap.
func assertExcerpt(t *testing.T, page, quoted, file string) {
	rest := squeeze(read(t, filepath.Join(root, file)))
	for excerpt := range strings.SplitSeq(quoted, "// ...\n") {
		_, after, found := strings.Cut(rest, squeeze(excerpt))
		assert.True(t, found, "%s: not in %s:\n%s", page, file, excerpt)
		rest = "\n" + after
	}
}

// A block of Go names its file in a comment above it.
func TestSnippetsComeFromCompiledCode(t *testing.T) {
	for _, page := range pages(t) {
		for _, block := range goBlock.FindAllStringSubmatch(read(t, page), -1) {
			if !assert.NotEmpty(t, block[1], "%s: no <!-- from: FILE --> above\n%s", page, block[2]) {
				continue
			}
			assertExcerpt(t, page, block[2], block[1])
		}
	}
}

// anchor returns the name that GitHub gives a heading.
func anchor(heading string) string {
	return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, l := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			target := page
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(page), l[1])
			}
			if _, err := os.Stat(target); !assert.NoError(t, err, page) || l[2] == "" {
				continue
			}
			assert.True(t, slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), func(h []string) bool {
				return anchor(h[1]) == l[2]
			}), "%s: %s has no heading #%s", page, target, l[2])
		}
	}
}
