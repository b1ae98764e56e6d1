package gotype

import (
	"os"
	"strings"
)

// KeepAliases makes go/types represent aliases, for the rest of the process. A
// command calls it first: "go tool" links it with the godebug lines of the user's
// go.mod, which may turn them off, and the environment overrides those.
func KeepAliases() {
	settings := strings.TrimPrefix(os.Getenv("GODEBUG")+",gotypesalias=1", ",")
	_ = os.Setenv("GODEBUG", settings) // the name and the value are valid
}
