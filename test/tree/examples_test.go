package tree

import (
	"go/doc/comment"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/tag"
	"github.com/knot/knot/test/support/fixture"
)

var (
	depTag     = regexp.MustCompile("`dep:\"(.*)\"`")
	optionFunc = regexp.MustCompile(`(?m)^func ([A-Z]\w*).* Option \{`)
)

// quotedCode returns all the blocks of code in the manual.
func quotedCode(t *testing.T) string {
	var all strings.Builder
	for _, page := range pages(t) {
		for _, block := range goBlock.FindAllStringSubmatch(read(t, page), -1) {
			all.WriteString(block[2])
		}
	}
	return all.String()
}

func TestEachTagHasAnExample(t *testing.T) {
	shown := map[string]bool{}
	for _, match := range depTag.FindAllStringSubmatch(quotedCode(t), -1) {
		for item := range strings.SplitSeq(match[1], ",") {
			word, _, _ := strings.Cut(item, "=")
			shown[word] = true
		}
	}
	for _, word := range slices.Concat(tag.Component, tag.View) {
		assert.True(t, shown[word], "the manual has no example of the tag %s", word)
	}
}

func TestEachOptionHasAnExample(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(root, "env", "*.go"))
	require.NoError(t, err)
	var options []string
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		for _, match := range optionFunc.FindAllStringSubmatch(read(t, file), -1) {
			options = append(options, match[1])
		}
	}
	require.Contains(t, options, "Replace")

	quoted := quotedCode(t)
	for _, name := range options {
		shown := strings.Contains(quoted, "env."+name+"(") || strings.Contains(quoted, "env."+name+"[")
		assert.True(t, shown, "the manual has no example of env.%s", name)
	}
}

// openingExamples has the file that each public package's comment quotes first.
var openingExamples = map[string]string{
	"advice":            "advice/example_test.go",
	"advice/oteladvice": "examples/integrations/withprometheus/app.go",
	"advice/pgxtx":      "examples/integrations/withsqlc/app.go",
	"advice/sqltx":      "advice/sqltx/example_test.go",
	"dep":               "dep/example_test.go",
	"depimpl":           "examples/notes/dep_gen.go",
	"depvet":            "depvet/example_test.go",
	"env":               "env/example_test.go",
	"env/envtest":       "examples/notes/main_test.go",
}

// publicPackages returns the folders of the packages that users import.
func publicPackages(t *testing.T) []string {
	others := []string{"bench", "cmd", "editors", "examples", "internal", "test", "testdata"}
	var dirs []string
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		isOther := slices.Contains(others, entry.Name()) || entry.Name()[0] == '.' || fixture.Ignored(path)
		switch {
		case entry.IsDir() && isOther:
			return fs.SkipDir
		case strings.HasSuffix(path, ".go"):
			dirs = append(dirs, filepath.ToSlash(filepath.Dir(path)))
		}
		return nil
	})
	require.NoError(t, err)
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

func TestEachPackageOpensWithAnExample(t *testing.T) {
	dirs := publicPackages(t)
	require.Len(t, dirs, len(openingExamples))
	for _, dir := range dirs {
		t.Run(dir, func(t *testing.T) {
			require.Contains(t, openingExamples, dir)
			path := filepath.Join(root, dir, "doc.go")
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
			require.NoError(t, err)

			for _, block := range new(comment.Parser).Parse(file.Doc.Text()).Content {
				switch block := block.(type) {
				case *comment.Code:
					assertExcerpt(t, path, block.Text, openingExamples[dir])
					return
				case *comment.Heading:
					t.Fatal("the package's comment has a heading before any example")
				}
			}
			t.Fatal("the package's comment has no example")
		})
	}
}
