package words

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/model/tag"
)

func spell(src string, site Site) string {
	items := []string{site.Verb}
	for _, w := range site.Words {
		items = append(items, "«"+src[w.Start:w.End]+"»"+w.Key+":"+w.Value)
	}
	return strings.TrimSpace(strings.Join(items, " "))
}

func TestAt(t *testing.T) {
	for marked, want := range map[string]string{
		"A T `json:\"a\" dep:\"new = F[K, V]‸, run\"`":  "«new = F[K, V]»new:F[K, V] «run»run:",
		`A T "dep:\"with=‸B\""`:                         "«with=B»with:B",
		"A T `dep:\"run,with=‸\r\nB T `dep:\"input\"`":  "«run»run: «with=»with:",
		"//dep:env use = a, b.C‸ name= explicit // why": "env «use = a»use:a «b.C»use:b.C «name= explicit»name:explicit",
		"//dep:fake‸ A,B with= name=X":                  "fake «A»:A «B»:B «with=»with: «name=X»name:X",
		"A T `nodep:\"‸input\"`":                        "none",
		"// A T `dep:\"‸input\"`":                       "none",
		"A‸ T `dep:\"input\"`":                          "none",
	} {
		src := strings.Replace(marked, "‸", "", 1)
		got := "none"
		if site, ok := At([]byte(src), strings.Index(marked, "‸")); ok {
			got = spell(src, site)
		}
		require.Equal(t, want, got, marked)
	}
}

func TestOf(t *testing.T) {
	for src, want := range map[string]string{
		"A, B struct {\n\tC int `dep:\"inner\"`\n} `dep:\"outer\"`": "«outer»outer:",
		"A T; B T `dep:\"input\"`":                                  "",
		"A T\nB T `dep:\"input\"`":                                  "",
		"A T } `dep:\"input\"`":                                     "",
	} {
		site, _ := Of([]byte(src), 0)
		require.Equal(t, want, spell(src, site), src)
	}
}

func TestEveryTagHasAMeaning(t *testing.T) {
	known := slices.Concat(tag.Component, tag.View)
	slices.Sort(known)
	require.Equal(t, []string(slices.Compact(known)), slices.Sorted(maps.Keys(Tags)))
}

// FuzzWords checks that spans are in the text, and that a tag which the generator accepts
// has the words that it sees.
func FuzzWords(f *testing.F) {
	f.Add("new=F[K, V], with = A,with=B", 9)
	f.Add("//dep:env use=a, b name= // x", 12)
	f.Add("//dep:=,=[", 7)
	f.Fuzz(func(t *testing.T, text string, offset int) {
		src := []byte(text)
		offset = min(max(offset, 0), len(src))
		at, _ := At(src, offset)
		of, _ := Of(src, offset)
		for _, site := range append(Directives(src), at, of) {
			for _, w := range site.Words {
				require.True(t, site.Start <= w.Start && w.Start <= w.End && w.End <= site.End && site.End <= len(src))
				require.Equal(t, w.Value, text[w.ValueAt.Start:w.ValueAt.End])
			}
		}
		require.LessOrEqual(t, NameAt(src, offset).End, len(src))

		isPlain := func(c rune) bool { return c >= ' ' && c <= '~' && !strings.ContainsRune("\"`\\", c) }
		literal := `dep:"` + text + `"`
		if tags, problem := tag.Parse(literal, tag.Component); problem == nil && !strings.ContainsFunc(text, func(c rune) bool { return !isPlain(c) }) {
			site, _ := Of([]byte("A T `"+literal+"`"), 0)
			values := map[string][]string{}
			for _, w := range site.Words {
				values[w.Key] = append(values[w.Key], w.Value)
			}
			require.Equal(t, tags.With, values["with"])
			require.Equal(t, tags.New, strings.Join(values["new"], ""))
		}
	})
}
