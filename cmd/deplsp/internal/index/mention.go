package index

import (
	"go/types"
	"regexp"
	"strings"

	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// A mention is a name that means a declaration, in a place where the compiler sees only
// a string or a comment.
type mention struct {
	mentionKey
	span      words.Span
	form      form
	target    diag.Pos // zero if the name means nothing
	object    string   // its declaration as Go writes it, unless it is a component
	halfTyped bool     // that declaration has an error

	field  diag.Pos // where nothing is written: the field that would have the tag
	prefix string   // and what that would have before a name, as in "new=store."
}

// A mentionKey tells a mention from others, and outlasts edits that move it.
type mentionKey struct {
	path  string
	owner string // what has the tag or the directive, and the word
	name  string
}

// A form says how a mention is written.
type form uint8

const (
	spelt            form = iota // span is the name
	usualMethod                  // span is a word such as run, which leaves its method out
	usualConstructor             // nothing is written
	usualCloser                  // likewise, and without it there is no error
)

func (m mention) has(c Cursor) bool {
	return m.span.End > 0 && m.path == c.File.Path && m.span.Has(c.Offset)
}

// A place is where a word of a tag or a directive stands.
type place struct{ path, owner string }

// add adds the mention of obj, which may be nil.
func (b *builder) add(at place, span words.Span, obj types.Object) *mention {
	m := b.addTarget(at, span, b.pos(obj))
	if obj != nil {
		m.object, m.halfTyped = describe(obj), len(b.folder.Program.Problems(obj)) > 0
	}
	return m
}

func (b *builder) addTarget(at place, span words.Span, target diag.Pos) *mention {
	name := string(b.tree.File(at.path).Bytes[span.Start:span.End])
	b.mentions = append(b.mentions, mention{mentionKey: mentionKey{at.path, at.owner, name}, span: span, target: target})
	return &b.mentions[len(b.mentions)-1]
}

// describe returns the first line of obj's declaration.
func describe(obj types.Object) string {
	if _, isType := obj.(*types.TypeName); isType {
		return "type " + types.TypeString(obj.Type(), (*types.Package).Name)
	}
	return types.ObjectString(obj, (*types.Package).Name)
}

// addTag adds what the tag of a field mentions. n is nil for a module.
func (b *builder) addTag(env pipeline.Env, field *graph.Place, n *graph.Node) {
	owner := env.Type.Name() + "." + field.String()
	if n != nil {
		b.addUsualConstructor(env, n, place{field.Pos.File, owner})
		b.addUsualCloser(env, n, place{field.Pos.File, owner})
	}
	if field.Field().Tag == "" {
		return
	}
	file := b.tree.File(field.Pos.File)
	site, _ := words.Of(file.Bytes, file.GoOffset(field.Pos))
	for _, w := range site.Words {
		at := place{file.Path, owner + " " + w.Key}
		switch w.Key {
		case "if":
			b.addCondition(env, field, at, w)
		case "with", "from", "advise", "after":
			b.addField(env, field, at, w)
		case "new", "invoke":
			if n != nil {
				b.addRefs(env.File(n), at, w)
			}
		case "start", "run", "stop", "close":
			if n != nil {
				b.addMethod(env, n, at, w)
			}
		}
	}
}

// addUsualConstructor adds the constructor of n if that is found by its name, or would be.
func (b *builder) addUsualConstructor(env pipeline.Env, n *graph.Node, at place) {
	m := mention{mentionKey: mentionKey{path: at.path, owner: at.owner}, form: usualConstructor, field: n.Pos()}
	origin := env.Origin(n)
	switch {
	case n.Tags().New != "" || n.Invokes():
		return
	case origin != nil && origin.Listing.Pos == diag.Pos{}:
		m.target = origin.Pos()
	case env.Graph.Body(n).Source == plan.Unset:
		named, ok := types.Unalias(gotype.Types(graph.Deref(env.Graph.Value(n).Type))).(*types.Named)
		if !ok || named.Obj().Pkg() == nil {
			return
		}
		m.prefix = "new=" + strings.TrimSuffix(env.Ref(n, named.Obj()), named.Obj().Name())
	default:
		return
	}
	b.mentions = append(b.mentions, m)
}

// addUsualCloser adds the method that closes n with no tag to say so, or would.
func (b *builder) addUsualCloser(env pipeline.Env, n *graph.Node, at place) {
	closing := env.Plan.Steps[env.Graph.Body(n).Index].Close
	if !closing.Owned || closing.Never || closing.Explicit || closing.Cleanup || closing.Method != "" {
		return
	}
	m := mention{mentionKey: mentionKey{at.path, at.owner, "its closer"}, form: usualCloser, field: n.Pos(), prefix: "close="}
	if t := env.Graph.Value(n).Type; t.Closer() != "" {
		m.target = b.pos(member(env, gotype.Types(t), t.Closer()))
	}
	b.mentions = append(b.mentions, m)
}

func (b *builder) addViewTag(env pipeline.Env, asker *graph.Node, field *graph.Field) {
	if field.Tag == "" {
		return
	}
	file := b.tree.File(field.Pos.File)
	site, _ := words.Of(file.Bytes, file.GoOffset(field.Pos))
	for _, w := range site.Words {
		if w.Key == "name" {
			b.addField(env, asker.Place, place{file.Path, env.Type.Name() + " " + field.Name + " name"}, w)
		}
	}
}

// segments returns the spans of the names in a path such as Config.DSN, which starts at offset.
func segments(path string, offset int) (names []string, spans []words.Span) {
	names = strings.Split(path, ".")
	for _, name := range names {
		spans = append(spans, words.Span{Start: offset, End: offset + len(name)})
		offset += len(name) + len(".")
	}
	return names, spans
}

// addField adds a word whose value is the path of a component.
func (b *builder) addField(env pipeline.Env, from *graph.Place, at place, w words.Word) {
	if w.Value != "" {
		_, spans := segments(w.Value, w.ValueAt.Start)
		found, _ := env.Graph.Referent(from, w.Key, w.Value)
		b.addPath(at, spans, found)
	}
}

// addPath adds the names that end the path of a component, which may be nil.
func (b *builder) addPath(at place, spans []words.Span, component *graph.Node) {
	for i, span := range spans {
		var target diag.Pos
		if component != nil {
			path := component.Place.Path
			target = path[max(0, len(path)-len(spans)+i)].Pos
		}
		b.addTarget(at, span, target)
	}
}

func (b *builder) addCondition(env pipeline.Env, from *graph.Place, at place, w words.Word) {
	path := strings.TrimPrefix(w.Value, "!")
	if path == "" {
		return
	}
	names, spans := segments(path, w.ValueAt.End-len(path))
	input, members, _ := env.Graph.InputAt(names, from.Module, from.Level)
	first := len(names) - len(members)
	b.addPath(at, spans[:first], input)
	var t types.Type
	if input != nil {
		t = gotype.Types(input.Type)
	}
	for i, name := range members {
		var obj types.Object
		if t != nil {
			obj, t = member(env, t, name), nil
		}
		if obj != nil {
			t = obj.Type()
		}
		b.add(at, spans[first+i], obj)
	}
}

func (b *builder) addMethod(env pipeline.Env, n *graph.Node, at place, w words.Word) {
	t := gotype.Types(env.Graph.Value(n).Type)
	switch usual := tag.UsualMethod(w.Key); {
	case !w.HasValue() && usual != "":
		m := b.add(at, w.Span, member(env, t, usual))
		m.name, m.form = usual, usualMethod
	case w.Value != "" && w.Value != tag.Never:
		b.add(at, w.ValueAt, member(env, t, w.Value))
	}
}

// ref matches Name, pkg.Name and some/path.Name, and has the last name as its group.
var ref = regexp.MustCompile(`(?:[\pL\pN_./~-]+\.)?([\pL\pN_]+)`)

// addRefs adds a word whose value names a declaration, perhaps with type arguments.
func (b *builder) addRefs(scope *load.File, at place, w words.Word) {
	for _, found := range ref.FindAllStringSubmatchIndex(w.Value, -1) {
		qualifier := w.Value[found[0]:found[2]]
		span := words.Span{Start: w.ValueAt.Start + found[2], End: w.ValueAt.Start + found[3]}
		b.add(place{at.path, at.owner + " " + qualifier}, span, b.folder.Scanner.Object(scope, w.Value[found[0]:found[1]]))
	}
}

// addDirectives adds the values of use=, and the types that fake and proxy name.
func (b *builder) addDirectives() {
	for _, pkg := range b.folder.Packages {
		for _, f := range pkg.Files() {
			if !f.Wanted || f.Test != (pkg.Variant != load.Plain) {
				continue
			}
			for _, site := range words.Directives(b.tree.File(f.Path).Bytes) {
				for _, w := range site.Words {
					if w.Key == "use" || w.Key == "" && (site.Verb == "fake" || site.Verb == "proxy") {
						b.addRefs(f, place{f.Path, site.Verb}, w)
					}
				}
			}
		}
	}
}

// addFieldNames adds the strings of wire.Struct and wire.FieldsOf.
func (b *builder) addFieldNames(pkg *wire.Package) {
	for _, name := range pkg.FieldNames() {
		file := b.tree.File(name.Pos.File)
		span := words.NameAt(file.Bytes, min(file.GoOffset(name.Pos)+len(`"`), len(file.Bytes)))
		at := place{file.Path, name.Struct.String()}
		if name.Field == nil {
			b.addTarget(at, span, diag.Pos{})
		} else {
			b.addTarget(at, span, pkg.Pos(name.Field)).object = describe(name.Field)
		}
	}
}
