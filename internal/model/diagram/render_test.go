package diagram_test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/test/support/sample"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

// The checks in test/browser give the same samples to the programs that read
// each format.
func TestGolden(t *testing.T) {
	for _, format := range []string{"mermaid", "dot", "json"} {
		t.Run(format, func(t *testing.T) {
			file := filepath.Join("testdata", "service."+format)
			got := diagram.Renderer(format)(sample.Service())
			if *update {
				require.NoError(t, os.WriteFile(file, []byte(got), 0o666))
			}
			want, err := os.ReadFile(file)
			require.NoError(t, err)
			assert.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), got)
		})
	}
	assert.Nil(t, diagram.Renderer("svg"))
}

func TestPageHoldsTheJSONDocumentAndNoMarkupOfTheUsers(t *testing.T) {
	graphs := []diagram.Graph{sample.Awkward(), sample.Service()}
	page := diagram.HTML(graphs...)
	data := regexp.MustCompile(`(?s)type="application/json">(.*?)</script>`).FindStringSubmatch(page)[1]
	assert.JSONEq(t, diagram.JSON(graphs...), data)
	assert.NotContains(t, data, "<")
	assert.Equal(t, strings.Replace(diagram.HTML(), `{"version":1,"graphs":[]}`, strings.TrimSpace(data), 1), page)
}

func TestJSONHasListsWhereThereIsNothing(t *testing.T) {
	assert.JSONEq(t,
		`{"version":1,"graphs":[{"name":"New","package":"p","kind":"injector","components":[],"edges":[]}]}`,
		diagram.JSON(diagram.Graph{Name: "New", Package: "p", Injector: true}))
}

func TestRenameFiles(t *testing.T) {
	g := sample.Service()
	g.RenameFiles(func(string) string { return "short.go" })
	files := regexp.MustCompile(`"file": .*`).FindAllString(diagram.JSON(g), -1)
	assert.Len(t, files, strings.Count(diagram.JSON(sample.Service()), `"file"`))
	for _, file := range files {
		assert.Equal(t, `"file": "short.go",`, file)
	}
}

// Whatever a name holds, it stays inside one pair of quotes on one line.
func FuzzTextStaysQuoted(f *testing.F) {
	for _, text := range append(sample.AwkwardTexts(), "a\nb\r\x00\xff", strings.Repeat(`\`, 20_000)) {
		f.Add(text)
	}
	dotString, mermaidString := regexp.MustCompile(`"(\\.|[^"\\\n])*"`), regexp.MustCompile(`"([^"<>\n`+"`"+`]|<br/>)*"`)
	graphs := func(text string) []diagram.Graph {
		g := diagram.Graph{Name: text, Nodes: []diagram.Node{{Name: text, Type: text, Provider: text, Module: "m" + text}}}
		return []diagram.Graph{g, g}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for format, quoted := range map[string]*regexp.Regexp{"dot": dotString, "mermaid": mermaidString} {
			render := diagram.Renderer(format)
			got := render(graphs(text)...)
			assert.Equal(t, quoted.ReplaceAllString(render(graphs("x")...), ""), quoted.ReplaceAllString(got, ""))
			assert.Less(t, len(got), 40_000)
		}
		assert.True(t, json.Valid([]byte(diagram.JSON(graphs(text)...))))
		_, _ = diagram.Why(text, graphs(text)...) // it must not panic
	})
}
