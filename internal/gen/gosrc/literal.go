package gosrc

import "strings"

// StructLiteral returns a value of type t with these fields, each "Name: value". A
// few stand in one line. More get a line each, so that branches can each add one.
func StructLiteral(t string, fields []string) string {
	const mostInLine = 3
	if len(fields) <= mostInLine {
		return t + "{" + strings.Join(fields, ", ") + "}"
	}
	return Literal(t, fields)
}

// Literal returns a value of type t in which each element has a line.
func Literal(t string, elements []string) string {
	if len(elements) == 0 {
		return t + "{}"
	}
	return t + "{\n" + strings.Join(elements, ",\n") + ",\n}"
}
