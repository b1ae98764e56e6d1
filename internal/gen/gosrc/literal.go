package gosrc

import "strings"

// StructLiteral returns a value of type t with these fields, each "Name: value". A
// few stand in one line. More get a line each, so that branches can each add one.
func StructLiteral(t string, fields []string) string {
	const mostInLine = 3
	if len(fields) <= mostInLine {
		return t + "{" + strings.Join(fields, ", ") + "}"
	}
	return t + "{\n" + strings.Join(fields, ",\n") + ",\n}"
}
