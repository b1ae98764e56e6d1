package tag

import (
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Tags{
		``:                              {},
		`json:"a,input"`:                {},
		`dep:" "`:                       {},
		`deps:"-" depth:"all"`:          {},
		`dep:"-"`:                       {Present: true, Skip: true},
		`json:"x" dep:" input, fields"`: {Present: true, Input: true, Fields: true},
		`dep:"run,close=-"`:             {Present: true, Run: "Run", Close: Never},
		`dep:"input,close=-"`:           {Present: true, Input: true, Close: Never},
		`dep:"new = New[A, B],lazy"`:    {Present: true, New: "New[A, B]", Lazy: true},
		`dep:"with=Größe,with=A.B"`:     {Present: true, With: []string{"Größe", "A.B"}},
		`dep:"advise=B,advise=A"`:       {Present: true, Advise: []string{"B", "A"}},
	} {
		got, problem := Parse(text, Component)
		require.Nil(t, problem, text)
		require.Equal(t, want, got, text)
	}
}

func TestATagOnTheWrongKindOfFieldIsSentToTheRightOne(t *testing.T) {
	_, problem := Parse(`dep:"all"`, View)
	require.Contains(t, problem.Fix, "belongs on a field of the environment")
	_, problem = Parse(`dep:"with=DB"`, View)
	require.Contains(t, problem.Fix, "name=Field")
	_, problem = Parse(`dep:"advise=Log,optional"`, Component)
	require.Contains(t, problem.Fix, "belongs on a field of a view")
	_, problem = Parse(`dep:"name=DB"`, Component)
	require.Contains(t, problem.Fix, "belongs on a field of a view")
}

func TestParseMistakes(t *testing.T) {
	for text, want := range map[string]string{
		`dep:"Input"`:             `did you mean "input"?`,
		`dep:"optional"`:          `unknown tag "optional"`,
		`dep:"advise=Log,Retry"`:  "write advise=Retry",
		`dep:"advise=Log,lazzy"`:  `did you mean "lazy"?`,
		`dep:"input fields"`:      "separate tags with commas",
		`dep:"input,"`:            "remove the extra comma",
		`dep:"lazy,lazy"`:         "given twice",
		`dep:"lazy=true"`:         "takes no value",
		`dep:"new"`:               "needs a value",
		`dep:"run=Serve()"`:       "is not a name",
		`dep:"new=New[A"`:         "unbalanced",
		`dep:"-,input"`:           "cannot be combined",
		`dep:"input,new=F"`:       "one source",
		`dep:"from=A,close=Stop"`: "closed where it is built",
		`dep:input`:               "malformed",
		`dep: "input"`:            "malformed",
		`json:"a",dep:"input"`:    "malformed",
		`dep:"all" dep:"input"`:   "two dep keys",
		`Dep:"input"`:             "misspelt",
	} {
		_, problem := Parse(text, Component)
		require.NotNil(t, problem, text)
		require.Contains(t, problem.Text+"\n"+problem.Fix, want, text)
	}
}

// A tag is refused with a fix, or read as package reflect reads it.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{`dep:"input,fields"`, `a:"\"" dep:"new=F[A, B], with=X.Y"`, `dep:"run=,close=-"`, `dep:'x' dep`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, problem := Parse(text, Component)
		if problem != nil {
			require.NotEmpty(t, problem.Fix)
			return
		}
		if value, ok := reflect.StructTag(text).Lookup("dep"); ok {
			want, problem := Parse("dep:"+strconv.Quote(value), Component)
			require.Nil(t, problem)
			require.Equal(t, want, got)
			require.Equal(t, strings.TrimSpace(value) != "", got.Present)
		}
	})
}
