package suggest

import (
	"go/parser"
	"go/token"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/diag"
)

// complete returns the problem at a column of a struct's one field, and that field
// with the problem's edits made.
func complete(field string, column int, change diag.Change) (diag.Problem, string) {
	src := "package p\n\ntype _ struct {\n" + field + "\n}\n"
	problems := diag.Problems{{Pos: diag.Pos{File: "p.go", Line: 4, Column: column}, Change: &change}}
	NewSources(func(string) ([]byte, error) { return []byte(src), nil }).Complete(problems)
	for _, e := range problems[0].Edits {
		if e.Pos.Line == 4 && e.End.Line == 4 {
			field = field[:e.Pos.Column-1] + e.Text + field[e.End.Column-1:]
		}
	}
	return problems[0], field
}

func TestAddToTag(t *testing.T) {
	for field, want := range map[string]string{
		"A *T // é":                      "A *T `dep:\"stop\"` // é",
		"A T `dep:\"run\"`":              "A T `dep:\"run,stop\"`",
		"A T `dep:\"\" json:\"a\"`":      "A T `dep:\"stop\" json:\"a\"`",
		"A T `nodep:\"a\"`":              "A T `nodep:\"a\" dep:\"stop\"`",
		`A T "dep:\"run\""`:              `A T "dep:\"run,stop\""`,
		"A, B T":                         "A, B T",
		"A func(dep string) `x:\"dep\"`": "A func(dep string) `x:\"dep\" dep:\"stop\"`",
	} {
		_, got := complete(field, 1, diag.Change{New: "stop"})
		require.Equal(t, want, got)
	}
}

func TestReplaceWord(t *testing.T) {
	for field, want := range map[string]string{
		"Stroe T `dep:\"with=Stroe\"`":            "Stroe T `dep:\"with=Store\"`",
		"A T `dep:\"with=Stroes,after=Stroe\"`":   "A T `dep:\"with=Stroes,after=Store\"`",
		"A T `dep:\"with=Stroe\" json:\"Stroe\"`": "A T `dep:\"with=Stroe\" json:\"Stroe\"`", // which is meant?
	} {
		_, got := complete(field, 1, diag.Change{Old: "Stroe", New: "Store"})
		require.Equal(t, want, got)
	}
}

func TestRangeOfAnEmbeddedFieldEndsWithItsTag(t *testing.T) {
	field := "*pkg.T[int] `dep:\"run\"` // more"
	p, _ := complete(field, 1+strings.Index(field, "T"), diag.Change{})
	require.Equal(t, diag.Pos{File: "p.go", Line: 4, Column: 1 + strings.Index(field, " //")}, p.End)
}

// FuzzEdits requires that no text causes a panic, and that an edit leaves Go that parses.
func FuzzEdits(f *testing.F) {
	f.Add("A T `dep:\"run\"`", 1)
	f.Add("*p.T \"a:\\\"b\\\"\"", 4)
	f.Add("A struct{ B func(c int)", 200)
	f.Fuzz(func(t *testing.T, field string, column int) {
		parses := func(field string) error {
			_, err := parser.ParseFile(token.NewFileSet(), "", "package p\n\ntype _ struct {\n"+field+"\n}\n", 0)
			return err
		}
		_, edited := complete(field, column, diag.Change{New: "stop"})
		if parses(field) == nil {
			require.NoError(t, parses(edited))
		}
	})
}
