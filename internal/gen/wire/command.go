package wire

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/model/graph"
)

// This file writes and reads the //go:generate line of an output.

const commandPath = graph.Module + "/cmd/depgen"

// command returns how go generate can run depgen in dir, for the file that replaces
// old. No way changes go.mod, and each works in a workspace and with a vendor folder.
func (opts Options) command(dir string, old []byte) string {
	was, _ := generateLine(old)
	if opts.KeepCommand && was != "" {
		return was
	}
	mod := locate.NearestModule(dir)
	switch {
	case mod == nil:
	case slices.ContainsFunc(mod.Tool, func(t *modfile.Tool) bool { return t.Path == commandPath }):
		return "go tool depgen"
	case requiresCommand(mod):
		return "go run " + commandPath
	}
	// The rest depends on this machine, so a choice that has been made stays.
	if was == "depgen" || strings.HasPrefix(was, "go run "+commandPath+"@") {
		return was
	}
	if _, err := exec.LookPath("depgen"); err != nil && publishedVersion() != "" {
		return "go run " + commandPath + "@" + publishedVersion()
	}
	return "depgen"
}

// publishedVersion returns the version of this program if the go command can download it.
func publishedVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Sum != "" && info.Main.Replace == nil {
		return info.Main.Version
	}
	return ""
}

// generateLine takes apart the //go:generate line of a file that depgen wrote. The
// command is empty if there is none.
func generateLine(src []byte) (command, arguments string) {
	at := markerAt(src, ourMarker)
	if at < 0 {
		return "", ""
	}
	for line := range bytes.Lines(src[at:]) {
		if text, ok := strings.CutPrefix(strings.TrimSpace(string(line)), "//go:generate "); ok {
			command, _, _ = strings.Cut(text, " gen ")
			return command, text[len(command):]
		}
	}
	return "", ""
}

// Wrote reports whether depgen wrote src for injectors, with the flags of opts.
func (opts Options) Wrote(src []byte) bool {
	command, arguments := generateLine(src)
	return command != "" && arguments == opts.arguments()
}

// OptionsIn returns the prefix and the tags with which the injectors in dir were generated.
func OptionsIn(dir string) (opts Options) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has no such file
	for _, e := range entries {
		prefix, ok := strings.CutSuffix(e.Name(), outputStem+".go")
		if !ok {
			continue
		}
		if src, _ := os.ReadFile(filepath.Join(dir, e.Name())); Generated(src) {
			_, arguments := generateLine(src)
			_, rest, _ := strings.Cut(arguments, " -tags ")
			quoted, _ := strconv.QuotedPrefix(rest)
			opts.Tags, _ = strconv.Unquote(quoted) // empty if there are none
			opts.Prefix = prefix
			return opts
		}
	}
	return opts
}

// arguments returns what follows the command in a //go:generate line.
func (opts Options) arguments() string {
	if opts.Tags == "" && opts.Prefix == "" {
		return ""
	}
	return " gen" + flag("tags", opts.Tags) + flag("output_file_prefix", opts.Prefix)
}

// flag returns a flag as a //go:generate line spells it, or "" for an empty value.
func flag(name, value string) string {
	if value == "" {
		return ""
	}
	return " -" + name + " " + strings.ReplaceAll(strconv.Quote(value), "$", "${DOLLAR}")
}

// requiresCommand reports whether mod requires all the modules that this
// program is built from, as it does if a tools.go file imports the command.
func requiresCommand(mod *modfile.File) bool {
	required := map[string]bool{}
	for _, r := range mod.Require {
		required[r.Mod.Path] = true
	}
	info, ok := debug.ReadBuildInfo()
	return ok && required[graph.Module] && !slices.ContainsFunc(info.Deps, func(m *debug.Module) bool { return !required[m.Path] })
}
