package scan

import (
	"go/token"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseDirective(t *testing.T) {
	for comment, want := range map[string]*directive{
		"//dep:env": {verb: "env"},
		"//dep:env use=a, b.C name = Build // why": {verb: "env", use: []string{"a", "b.C"}, name: "Build"},
		"//dep:module use=a use=b":                 {verb: "module", use: []string{"a", "b"}},
		"//dep:proxy Pair[K, V] io.Reader":         {verb: "proxy", types: []string{"Pair[K, V]", "io.Reader"}},
		"// dep:env marks a struct":                nil,
		"// dep env":                               nil,
		"// Deprecated: do not":                    nil,
		"/**/":                                     nil,
	} {
		got, problem := parseDirective(comment)
		require.Nil(t, problem, comment)
		require.Equal(t, want, got, comment)
	}
}

func TestParseDirectiveMistakes(t *testing.T) {
	for comment, want := range map[string]string{
		"// dep:env":              "is a comment, not a directive",
		"//dep: env use=a":        "is a comment, not a directive",
		"/* dep:env */":           "is a comment, not a directive",
		"//dep:evn":               "did you mean //dep:env?",
		"//dep:env providers":     "unknown argument",
		"//dep:env use=":          "a value is missing",
		"//dep:env name=func":     "cannot be the name",
		"//dep:env name=A name=B": "given twice",
		"//dep:fake A B name=C":   "several types",
		"//dep:proxy Page[Item":   "unbalanced",
	} {
		_, problem := parseDirective(comment)
		require.NotNil(t, problem, comment)
		require.Contains(t, problem.Text+"\n"+problem.Fix, want, comment)
	}
}

// No file is passed over whose comments would have had an answer.
func FuzzDirective(f *testing.F) {
	for _, seed := range []string{"dep:env use=a,b name=X", " dep:fake p.Repo[A, B]", "DEP :env", "dep:proxy ]["} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, "\n\r") {
			return // the scanner hands over neither
		}
		for _, comment := range []string{"//" + text, "/*" + text + "*/"} {
			d, problem := parseDirective(comment)
			if d != nil || problem != nil {
				require.True(t, Wanted([]byte(comment)), comment)
			}
			if problem != nil {
				require.NotEmpty(t, problem.Fix)
			}
			if d != nil && d.name != "" {
				require.True(t, token.IsIdentifier(d.name))
			}
		}
	})
}
