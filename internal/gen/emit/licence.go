package emit

import (
	"bytes"
	"go/build/constraint"
	"go/scanner"
	"go/token"
	"strings"
)

// Licence returns src as the start of a generated file, and whether it can be
// one: it must hold comments only.
func Licence(src []byte) (text string, ok bool) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	if _, tok, _ := s.Scan(); tok != token.EOF || s.ErrorCount > 0 {
		return "", false
	}
	var b strings.Builder
	for line := range strings.Lines(strings.TrimPrefix(string(src), "\ufeff")) {
		// gofmt moves the constraint of a file to above a /* licence */.
		if line = strings.TrimRight(line, "\r\n"); !constraint.IsGoBuild(line) && !constraint.IsPlusBuild(line) {
			b.WriteString(line + "\n")
		}
	}
	return strings.TrimSpace(b.String()), true
}

// LicenceOf returns the comments that stand above the marker of a generated file.
func LicenceOf(generated []byte) string {
	above, _, found := bytes.Cut(generated, []byte("\n"+marker))
	if text, ok := Licence(above); found && ok {
		return text
	}
	return ""
}
