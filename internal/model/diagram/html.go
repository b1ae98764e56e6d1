package diagram

import (
	_ "embed"
	"encoding/json"
	"strings"
)

var (
	//go:embed page/page.html
	pageHTML string
	//go:embed page/page.css
	pageCSS string
	//go:embed page/layout.js
	layoutJS string
	//go:embed page/canvas.js
	canvasJS string
	//go:embed page/page.js
	pageJS string
)

// HTML renders graphs as a page that needs no other file and no network.
//
// The user's text enters it only as JSON, in which the encoder escapes <, >
// and &, and the scripts put it on the screen only as text.
func HTML(graphs ...Graph) string {
	var data strings.Builder
	encode(json.NewEncoder(&data), graphs)
	return strings.NewReplacer(
		"/*STYLE*/", pageCSS,
		"/*DATA*/", data.String(),
		"/*SCRIPT*/", layoutJS+canvasJS+pageJS,
	).Replace(pageHTML)
}
