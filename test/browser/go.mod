// A module of its own keeps node_modules out of the main one.
module github.com/knot/knot/test/browser

go 1.26.0

require github.com/knot/knot v0.0.0

replace github.com/knot/knot => ../..
