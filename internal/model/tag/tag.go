// Package tag parses the dep:"…" tags of struct fields.
package tag

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/knot/knot/internal/model/diag"
)

// Tags is a parsed dep tag. The zero value is a field with no tag.
type Tags struct {
	Present bool // the tag has at least one word

	Skip, Input, Fields, Fill, Default, All, Global, Lazy, Local, Optional bool

	New, Invoke, From, Name string
	Start, Run, Stop, Close string // method names; Close may be Never
	With, Advise, After     []string
	If                      string // a path, perhaps after a "!"
	OnlyIf                  bool   // there is no other word, which leaves an embedded struct a module
}

// Never is the value of Close for a component that is not to be closed.
const Never = "-"

// A Vocabulary is the set of words that one kind of field accepts.
type Vocabulary []string

var (
	// Component is for the fields of an environment or a module.
	Component = Vocabulary{
		"input", "fields", "new", "from", "fill", "with", "default", "all",
		"advise", "global", "lazy", "local", "start", "run", "stop", "close", "invoke", "after", "if", "-",
	}
	// View is for the fields of a view, or of a struct that is filled.
	View = Vocabulary{"name", "optional", "-"}
)

// Parse reads the dep key of a whole struct tag. The problem, if there is one,
// has no position; the words that were understood are returned with it.
func Parse(structTag string, words Vocabulary) (Tags, *diag.Problem) {
	var t Tags
	if structTag == "" {
		return t, nil
	}
	value, problem := lookup(structTag)
	if problem != nil {
		return t, problem
	}
	if strings.TrimSpace(value) == "" {
		return t, nil
	}
	t.Present = true
	items, ok := Split(value)
	if !ok {
		return t, problemf("close every bracket", "unbalanced brackets in tag %q", value)
	}
	var seen []string
	var previous string
	for _, item := range items {
		word, arg, hasArg := strings.Cut(item, "=")
		word, arg = strings.TrimSpace(word), strings.TrimSpace(arg)
		var p *diag.Problem
		switch {
		case item == "":
			p = problemf("remove the extra comma", "empty word in tag %q", value)
		case !slices.Contains(words, word):
			p = unknown(word, hasArg, previous, words)
		case !slices.Contains(seen, word):
			seen = append(seen, word)
			fallthrough
		case repeats(word):
			p = t.set(word, arg, hasArg)
		default:
			p = problemf("keep one", "tag %s is given twice", word)
		}
		if problem == nil && p != nil {
			problem, p.Word = p, word
			if hasArg {
				p.Word += "=" + arg
			}
		}
		previous = word
	}
	t.OnlyIf = len(seen) == 1 && t.If != ""
	if problem == nil {
		problem = t.conflict(seen)
	}
	return t, problem
}

// repeats reports whether a tag can be given several times.
func repeats(word string) bool { return word == "with" || word == "advise" || word == "after" }

// UsualMethod returns the method that a word means if it names none, or "".
func UsualMethod(word string) string { return usualMethods[word] }

// usualMethods are what the tags mean that may leave their method out.
var usualMethods = map[string]string{"start": "Start", "run": "Run", "stop": "Stop"}

func (t *Tags) set(word, arg string, hasArg bool) *diag.Problem {
	if flag := t.flag(word); flag != nil {
		if hasArg {
			return problemf("write "+word+" alone", "tag %s takes no value", word)
		}
		*flag = true
		return nil
	}
	if !hasArg {
		arg = usualMethods[word]
	}
	form, valid := "Field", isPath(arg)
	switch word {
	case "new":
		form, valid = "NewThing", arg != ""
	case "invoke":
		form, valid = "Func", arg != ""
	case "start", "run", "stop", "close":
		form, valid = "Method", isIdent(arg) || word == "close" && arg == Never
	case "if":
		form, valid = "Config.On or if=!Config.Off", isPath(strings.TrimPrefix(arg, "!"))
	}
	if !valid {
		fix := "write " + word + "=" + form + ", and separate tags with commas"
		if arg == "" {
			return problemf(fix, "tag %s needs a value", word)
		}
		return problemf(fix, "tag %s: %q is not a name", word, arg)
	}
	switch word {
	case "new":
		t.New = arg
	case "from":
		t.From = arg
	case "name":
		t.Name = arg
	case "invoke":
		t.Invoke = arg
	case "if":
		t.If = arg
	case "after":
		t.After = append(t.After, arg)
	case "start":
		t.Start = arg
	case "run":
		t.Run = arg
	case "stop":
		t.Stop = arg
	case "close":
		t.Close = arg
	case "with":
		t.With = append(t.With, arg)
	case "advise":
		t.Advise = append(t.Advise, arg)
	}
	return nil
}

func (t *Tags) flag(word string) *bool {
	switch word {
	case "-":
		return &t.Skip
	case "input":
		return &t.Input
	case "fields":
		return &t.Fields
	case "fill":
		return &t.Fill
	case "default":
		return &t.Default
	case "all":
		return &t.All
	case "global":
		return &t.Global
	case "lazy":
		return &t.Lazy
	case "local":
		return &t.Local
	case "optional":
		return &t.Optional
	}
	return nil
}

// exclusive lists the words that cannot stand together.
var exclusive = []struct{ word, others, reason string }{
	{"input", "all fill from new", "a component has one source"},
	{"all", "fill from new", "a component has one source"},
	{"fill", "from new", "a component has one source"},
	{"from", "new", "a component has one source"},
	{"invoke", "input all fill from new", "a component has one source"},
	{"invoke", "fields default advise global lazy local start run stop close", "an invoke has no value"},
	{"with", "input from", "there is no constructor to give it to"},
	{"close", "input", "an input is closed by its caller"},
	{"close", "from all", "it is closed where it is built"},
	{"lazy", "input", "an input is built already"},
	{"lazy", "run", "a runner is built before it is started"},
	{"lazy", "start stop", "a lazy component may be built after the others have started"},
	{"input", "after if", "an input is there before the build begins"},
	{"lazy", "fields", "its fields would not be there yet"},
}

func (t *Tags) conflict(words []string) *diag.Problem {
	if t.Skip && len(words) > 1 {
		return about("-", problemf(`write dep:"-" alone, or remove the -`, "tag - cannot be combined with other tags"))
	}
	for _, e := range exclusive {
		excused := e.word == "close" && t.Close == Never || e.word == "with" && t.Active()
		if excused || !slices.Contains(words, e.word) {
			continue
		}
		for other := range strings.FieldsSeq(e.others) {
			if slices.Contains(words, other) {
				return about(other, problemf("remove one of them", "tags %s and %s exclude each other: %s", e.word, other, e.reason))
			}
		}
	}
	if t.Stop != "" && !t.Active() {
		return about("stop", problemf("add start or run, or write close="+t.Stop, "tag stop needs start or run: only what was started is stopped"))
	}
	return nil
}

// Active reports whether the component is started or run.
func (t *Tags) Active() bool { return t.Start != "" || t.Run != "" }

// Split cuts s at the commas that are outside brackets and trims the parts.
// It reports whether the brackets balance.
func Split(s string) (parts []string, ok bool) {
	depth, start := 0, 0
	for i, c := range s {
		switch c {
		case '[', '(', '{':
			depth++
		case ']', ')', '}':
			if depth--; depth < 0 {
				return nil, false
			}
		case ',':
			if depth == 0 {
				parts = append(parts, strings.TrimSpace(s[start:i]))
				start = i + 1
			}
		}
	}
	return append(parts, strings.TrimSpace(s[start:])), depth == 0
}

func isPath(s string) bool {
	for part := range strings.SplitSeq(s, ".") {
		if !isIdent(part) {
			return false
		}
	}
	return true
}

func isIdent(s string) bool {
	for i, c := range s {
		if c != '_' && !unicode.IsLetter(c) && (i == 0 || !unicode.IsDigit(c)) {
			return false
		}
	}
	return s != ""
}

func problemf(fix, format string, args ...any) *diag.Problem {
	return &diag.Problem{Text: fmt.Sprintf(format, args...), Fix: fix}
}

func about(word string, p *diag.Problem) *diag.Problem {
	p.Word = word
	return p
}
