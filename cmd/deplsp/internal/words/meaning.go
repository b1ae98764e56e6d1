package words

// A Meaning explains a word of a tag, a directive, or an argument of one.
type Meaning struct {
	Form string // as it is written, with a value if it must have one
	Text string // Markdown
}

// Tags has the meaning of each word of a tag.
var Tags = map[string]Meaning{
	"input":    {"input", "The caller passes it in, as a parameter of the generated function. knot does not close it."},
	"fields":   {"fields", "The exported fields of this struct are components too. Strings, numbers and durations among them are chosen by name only, as with `with=`."},
	"new":      {"new=Func", "That function is its constructor."},
	"from":     {"from=Field", "It is that component, under this field's type."},
	"fill":     {"fill", "It has no constructor: each exported field of the struct is set to a component."},
	"with":     {"with=Field", "Its constructor gets that component, or else its start or run method does. A group holds just the components so named."},
	"default":  {"default", "It is chosen where several components fit."},
	"all":      {"all", "It is a group: a slice or a map of every component that fits its element type."},
	"advise":   {"advise=Field", "Its calls go through the advice in that field. Of several, the first is outermost."},
	"global":   {"global", "This advice wraps every component that can be wrapped, except advice and its own dependencies."},
	"lazy":     {"lazy", "It is built when it is first called."},
	"local":    {"local", "`dep.Local` can swap it for one call tree, as a transaction does."},
	"start":    {"start", "Its method `Start` is called when the application starts, and is waited for. `start=Method` names another."},
	"run":      {"run", "Its method `Run` runs until the application stops. `run=Method` names another."},
	"stop":     {"stop", "Its method `Stop` is called to stop it, if it was started or run. `stop=Method` names another."},
	"close":    {"close=Method", "That method closes it, in place of `Shutdown` or `Close`. With `close=-` it is never closed."},
	"invoke":   {"invoke=Func", "That function is called during the build, with the components that it takes. The field is a `struct{}`."},
	"after":    {"after=Field", "It is built and started after that field, and stopped and closed before it."},
	"if":       {"if=Config.On", "It exists only if that bool of an input is true; with `if=!Config.Off`, only if it is false."},
	"-":        {"-", "knot leaves this field alone."},
	"name":     {"name=Field", "This field of a view gets the component of that name."},
	"optional": {"optional", "This field of a view stays zero if no component fits."},
}

// A Directive is the meaning of a verb, and of the arguments that may follow it.
type Directive struct {
	Meaning
	Arguments map[string]Meaning
}

var use = Meaning{"use=providers", "Takes constructors from these functions, `env.Provide` lists, wire sets or wire injectors."}

// Verbs has the directives.
var Verbs = map[string]Directive{
	"env": {Meaning{"//dep:env", "This struct is an environment: its fields are components, and `depgen` generates the function that builds them."}, map[string]Meaning{
		"use":      use,
		"name":     {"name=NewApp", "The name of the generated function."},
		"explicit": {"explicit", "No constructor is found by its name, nothing is closed but by a cleanup or `close=`, and warnings are errors."},
	}},
	"module": {Meaning{"//dep:module", "This struct brings providers of its own to an environment that embeds it."}, map[string]Meaning{"use": use}},
	"fake": {Meaning{"//dep:fake", "Generates a fake of this interface, or of those that are named."}, map[string]Meaning{
		"name": {"name=FakeStore", "The name of the generated type."},
		"with": {"with=calls,zero", "With `calls` the fake records its calls. With `zero`, a method whose func is not set returns zero values."},
	}},
	"proxy": {Meaning: Meaning{"//dep:proxy", "Generates the proxy that `advice.Wrap` needs for this type, or for the one that is named."}},
	"ok":    {Meaning: Meaning{"//dep:ok", "Silences the warnings on this line."}},
}

// MeaningAt explains the verb or the word that a cursor at offset is on.
func (s Site) MeaningAt(offset int) (Meaning, Span, bool) {
	if head := (Span{s.Start, s.VerbAt.End}); s.IsDirective && head.Has(offset) {
		directive, known := Verbs[s.Verb]
		return directive.Meaning, head, known
	}
	for _, w := range s.Words {
		if !w.Has(offset) {
			continue
		}
		meaning, known := Tags[w.Key]
		switch {
		case s.IsDirective && w.Key == "":
			meaning, known = Verbs[s.Verb].Arguments[w.Value]
		case s.IsDirective:
			meaning, known = Verbs[s.Verb].Arguments[w.Key]
		}
		return meaning, w.Span, known
	}
	return Meaning{}, Span{}, false
}
