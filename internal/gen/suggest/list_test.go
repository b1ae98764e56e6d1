package suggest

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/diag"
)

// changed returns src with a change made at its mark.
func changed(marked string, change diag.Change) string {
	before, after, _ := strings.Cut("package p\n"+marked, "‸")
	lines := strings.SplitAfter(before, "\n")
	src := before + after
	problems := diag.Problems{{Pos: diag.Pos{File: "p.go", Line: len(lines), Column: len(lines[len(lines)-1]) + 1}, Change: &change}}
	NewSources(func(string) ([]byte, error) { return []byte(src), nil }).Complete(problems)
	lines = strings.SplitAfter(src, "\n")
	offset := func(pos diag.Pos) int { return len(strings.Join(lines[:pos.Line-1], "")) + pos.Column - 1 }
	for _, e := range slices.Backward(problems[0].Edits) {
		src = src[:offset(e.Pos)] + e.Text + src[offset(e.End):]
	}
	return strings.TrimPrefix(src, "package p\n")
}

func TestAppend(t *testing.T) {
	for marked, want := range map[string]string{
		"type ‸A struct{}":                            "type A struct{X}",
		"type ‸A struct{ B T }":                       "type A struct{ B T; X }",
		"type (\n\t‸A struct {\n\t\tB T // b\n\t}\n)": "type (\n\tA struct {\n\t\tB T // b\n\t\tX\n\t}\n)",
		"type ‸A B":                                   "type A B",
		"var _ = ‸f()":                                "var _ = f(X)",
		"var _ = ‸f(a,\n\tb)":                         "var _ = f(a,\n\tb, X)",
		"var _ = ‸f(\n\ta, // a\n)":                   "var _ = f(\n\ta, // a\n\tX,\n)",
	} {
		require.Equal(t, want, changed(marked, diag.Change{Append: "X"}))
	}
}

func TestRemove(t *testing.T) {
	for marked, want := range map[string]string{
		"var _ = f(‸p.X)":                       "var _ = f()",
		"var _ = f(‸g(1), b)":                   "var _ = f(b)",
		"var _ = f(a, ‸x)":                      "var _ = f(a)",
		"var _ = f(\n\ta,\n\t‸x, // x\n\tb,\n)": "var _ = f(\n\ta,\n\tb,\n)",
		"var _ = f(\n\t‸x, b,\n)":               "var _ = f(\n\tb,\n)",
	} {
		require.Equal(t, want, changed(marked, diag.Change{Remove: "it"}))
	}
}

func TestAddImport(t *testing.T) {
	// The new line is marked with a plus, and quotes and tabs are left out.
	for _, c := range [][2]string{
		{"fmt", "+|+import fmt"},
		{"fmt", "import os|+import fmt"},
		{"fmt", "import (os)|+import fmt"},
		{"io", "import (|fmt|+io|os||a.b/c|)"},
		{"fmt", "import (|+fmt|+|a.b/c|a.b/d|)"},
		{"a.b/c", "import (|fmt|os|+|+a.b/c|)"},
		{"z.b/a", "import (|os||a.b/c||+z.b/a|z.b/b|z.b/c|)"},
		{"a.b/d", "import (|a.b/c|+a.b/d|a.b/e||z.b/b|)"},
	} {
		var before, after string
		for line := range strings.SplitSeq(c[1], "|") {
			line, added := strings.CutPrefix(line, "+")
			switch path := strings.Trim(strings.TrimPrefix(line, "import "), "()"); path {
			case "":
			case line:
				line = "\t\"" + path + `"`
			default:
				line = strings.Replace(line, path, `"`+path+`"`, 1)
			}
			after += line + "\n"
			if !added {
				before += line + "\n"
			}
		}
		change := diag.Change{Append: "X", Imports: []diag.Import{{Path: c[0]}}}
		require.Equal(t, after+"\nvar _ = f(X)", changed(before+"\nvar _ = ‸f()", change), c[1])
	}
	change := diag.Change{Append: "X", Imports: []diag.Import{{Name: "n", Path: "os"}}}
	require.Equal(t, "import n \"os\"\nvar _ = f(X)", changed("import _ \"os\"\nvar _ = ‸f()", change))
}
