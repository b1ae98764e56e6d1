package locate

import (
	"slices"
	"strings"
)

// splitFlags cuts the value of GOFLAGS as the go command does: at white space,
// unless the whole of a flag is in quotes.
func splitFlags(text string) []string {
	const spaces = " \t\r\n"
	var flags []string
	for {
		text = strings.TrimLeft(text, spaces)
		if text == "" {
			return flags
		}
		var flag string
		if text[0] == '"' || text[0] == '\'' {
			flag, text, _ = strings.Cut(text[1:], text[:1])
		} else if end := strings.IndexAny(text, spaces); end >= 0 {
			flag, text = text[:end], text[end:]
		} else {
			flag, text = text, ""
		}
		flags = append(flags, flag)
	}
}

// joinFlags is the reverse of splitFlags. Its result is never empty, since the go
// command would take that for no setting and read its own.
func joinFlags(flags []string) string {
	text := " "
	for _, flag := range flags {
		switch {
		case !strings.ContainsAny(flag, " \t\r\n"):
			text += flag + " "
		case strings.Contains(flag, `"`):
			text += "'" + flag + "' "
		default:
			text += `"` + flag + `" `
		}
	}
	return text
}

func cutFlag(flag string) (name, value string) {
	name, value, _ = strings.Cut(strings.TrimLeft(flag, "-"), "=")
	return name, value
}

// listingFlags change what "go list" prints. They are in GOFLAGS for other
// commands, as -json is for "go test".
var listingFlags = []string{
	"compiled", "deps", "export", "f", "find", "json", "m", "n", "retracted", "reuse", "test", "u", "versions", "x",
}

// flag returns the value that GOFLAGS gives a flag, or "".
func (t *toolchain) flag(name string) string {
	for _, flag := range slices.Backward(splitFlags(t.Env.GOFLAGS)) {
		if flagName, value := cutFlag(flag); flagName == name {
			return value
		}
	}
	return ""
}

// without returns the environment for a go command that must not find these flags
// in GOFLAGS, and whether any of them was there.
func (t *toolchain) without(names ...string) (environ []string, found bool) {
	all := splitFlags(t.Env.GOFLAGS)
	kept := slices.DeleteFunc(slices.Clone(all), func(flag string) bool {
		name, _ := cutFlag(flag)
		return slices.Contains(names, name)
	})
	if len(kept) == len(all) {
		return t.environ, false
	}
	return append(slices.Clip(t.environ), "GOFLAGS="+joinFlags(kept)), true
}

// SplitTags cuts the value of a -tags flag at its commas and spaces.
func SplitTags(tags string) []string {
	return strings.FieldsFunc(tags, func(r rune) bool { return r == ',' || r == ' ' })
}
