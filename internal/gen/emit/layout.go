package emit

import (
	"go/format"
	"strings"
)

// Most lines of the wiring are plain: they hold names and calls only, which have
// one layout. Formatting them would take a quarter of the generator's time, so
// only the others go through go/format, one case or row at a time.

// layOutStatements returns the body of a case as gofmt would write it.
func layOutStatements(code string, isPlain bool) string {
	if isPlain {
		return "\t\t" + code + "\n"
	}
	return layOut("\tif x {\n", code)
}

// layOutRow returns an element of the table as gofmt would write it.
func layOutRow(row string, isPlain bool) string {
	if isPlain {
		return "\t\t" + row + "\n"
	}
	return layOut("\t_ = T{\n", row)
}

// layOut formats text inside the braces that a line of a function opens. Text that
// does not parse stays as it is, for the compiler to report.
func layOut(opening, text string) string {
	before, after := "package p\n\nfunc _() {\n"+opening, "\t}\n}\n"
	formatted, err := format.Source([]byte(before + text + "\n" + after))
	if err != nil {
		return text + "\n"
	}
	return strings.TrimSuffix(strings.TrimPrefix(string(formatted), before), after)
}
