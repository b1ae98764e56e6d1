package diag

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
