package diagram

// Renderer returns the renderer of a format as `depgen graph -format` names
// it, or nil. A binary that calls it holds all four.
func Renderer(format string) func(...Graph) string {
	switch format {
	case "mermaid":
		return Mermaid
	case "dot":
		return DOT
	case "json":
		return JSON
	case "html":
		return HTML
	}
	return nil
}
