package diag

import (
	"strconv"
	"strings"
)

// An Edit replaces the text from Pos up to End, in one file. Columns count bytes.
type Edit struct {
	Pos, End Pos
	Text     string
}

// A Change is a mechanical fix in terms of words, for a stage that has no source
// text. The generator turns it into edits.
type Change struct {
	// At is the field, the directive or the expression to change, if that is not
	// where the problem is.
	At Pos
	// New takes the place of the word Old. With no Old it is added to the field's tag.
	Old, New string

	// Or else Append is a last field for the struct type that is declared at At, or a
	// last argument for the call there. It needs the Imports, which the file lacks.
	Append  string
	Imports []Import

	// Or else Remove names the argument of a call that stands at At, and is to go.
	Remove string
}

// An Import is one of a Go file. Its Name is empty if it is the package's own.
type Import struct{ Name, Path string }

// String returns im as an import declaration has it.
func (im Import) String() string { return strings.TrimSpace(im.Name + " " + strconv.Quote(im.Path)) }

// Title says in a few words what c does.
func (c *Change) Title() string {
	switch {
	case c.Append != "":
		return "Add " + c.Append
	case c.Remove != "":
		return "Remove " + c.Remove
	case c.Old == "":
		return "Add the tag " + c.New
	}
	return "Change " + c.Old + " to " + c.New
}

// Respell returns the fix for a word that is nearly one of the known, and the
// change that makes it. The change is nil if it is near none.
func Respell(word string, known []string) (fix string, change *Change) {
	nearest, near := Nearest(word, known)
	if !near || nearest == word {
		return "", nil
	}
	return "did you mean " + nearest + "?", &Change{Old: word, New: nearest}
}
