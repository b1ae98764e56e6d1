package complete

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/tag"
)

// A typedTag is a tag less the word that is being typed.
type typedTag struct {
	project Project
	file    *text.File // in which the tag is whole, and has the other words
	start   int        // of its literal
	others  []string
}

func newTag(p Project, f *text.File, site words.Site, typed words.Word) *typedTag {
	t := &typedTag{project: p, start: site.Start}
	for _, w := range site.Words {
		if w.Start != typed.Start {
			t.others = append(t.others, string(f.Bytes[w.Start:w.End]))
		}
	}
	whole := t.others
	if typed.Key == "invoke" {
		whole = append(slices.Clip(whole), "invoke=_") // without which a blank field is no component
	}
	t.file = f.Replace(site.Start, site.End, "`"+structTag(whole...)+"`")
	return t
}

func structTag(items ...string) string { return "dep:" + strconv.Quote(strings.Join(items, ",")) }

func (t *typedTag) complete(typed words.Word) (items []Item, start int) {
	if !typed.HasValue() {
		return t.keywords(), typed.Start
	}
	start = typed.ValueAt.Start
	if typed.Key == "if" && strings.HasPrefix(typed.Value, "!") {
		start += len("!")
	}
	ask := func(f field) { items = t.values(f, typed.Key) }
	// A struct for FixEnv, or a module that nothing embeds yet, is read as part of a new environment.
	if !t.find(t.file, ask) {
		if name, _ := t.enclosingType(); name != "" {
			end := len(t.file.Bytes)
			t.find(t.file.Replace(end, end, "\n//dep:env\ntype beingCompleted struct{ "+name+" }\n"), ask)
		}
	}
	return items, start
}

// keywords returns the words that can join the others.
func (t *typedTag) keywords() (items []Item) {
	_, isView := t.enclosingType()
	t.find(t.file, func(f field) { isView = f.view != nil })
	vocabulary := tag.Component
	if isView {
		vocabulary = tag.View
	}
	isSound := func(items ...string) bool {
		_, problem := tag.Parse(structTag(items...), vocabulary)
		return problem == nil
	}
	for _, word := range vocabulary {
		meaning := words.Tags[word]
		conflicts := isSound(t.others...) && isSound(meaning.Form) && !isSound(append(slices.Clip(t.others), meaning.Form)...)
		if !conflicts {
			items = append(items, keyword(meaning))
		}
	}
	return items
}

// enclosingType returns the struct type whose own field has the tag, or "", and whether
// the struct around the tag looks like a view.
func (t *typedTag) enclosingType() (name string, isView bool) {
	fset := token.NewFileSet()
	syntax, _ := parser.ParseFile(fset, "", t.file.Bytes, parser.SkipObjectResolution) // as far as it goes
	names := map[ast.Expr]string{}
	for n := range ast.Preorder(syntax) {
		switch n := n.(type) {
		case *ast.TypeSpec:
			names[n.Type] = n.Name.Name
		case *ast.StructType:
			hasTag := func(f *ast.Field) bool { return f.Tag != nil && fset.Position(f.Tag.Pos()).Offset == t.start }
			if slices.ContainsFunc(n.Fields.List, hasTag) {
				return names[n], names[n] == "" || graph.IsViewName(names[n])
			}
		}
	}
	return "", false
}

// A field is one that has the tag, as an environment sees it.
type field struct {
	env   pipeline.Env
	place *graph.Place // nil in a view
	node  *graph.Node  // nil for a module; in a view, the component that takes it
	view  *graph.Field
}

// find passes the field to use, and reports whether an environment has it.
func (t *typedTag) find(file *text.File, use func(field)) (found bool) {
	hasTag := func(pos diag.Pos) bool {
		if pos.File != file.Path {
			return false
		}
		site, ok := words.Of(file.Bytes, file.GoOffset(pos))
		return ok && site.Start == t.start
	}
	t.project.Try(file, func(folder *pipeline.Folder) bool {
		for _, env := range folder.Envs {
			fields := fieldsOf(env)
			i := slices.IndexFunc(fields, func(f field) bool { return hasTag(f.pos()) })
			if i >= 0 {
				use(fields[i])
				found = true
				break
			}
		}
		return found
	})
	return found
}

func (f field) pos() diag.Pos {
	if f.view != nil {
		return f.view.Pos
	}
	return f.place.Pos
}

// fieldsOf returns those whose tags env obeys.
func fieldsOf(env pipeline.Env) (fields []field) {
	var addViews func(n *graph.Node, args []graph.Arg)
	addViews = func(n *graph.Node, args []graph.Arg) {
		for _, a := range args {
			if a.Field != nil {
				fields = append(fields, field{env: env, node: env.Graph.Subject(n), view: a.Field})
			}
			addViews(n, a.Fields)
		}
	}
	for _, n := range env.Graph.Nodes {
		if n.Stored() {
			fields = append(fields, field{env: env, place: n.Place, node: n})
		}
		addViews(n, n.Args)
	}
	for _, module := range env.Graph.Modules {
		fields = append(fields, field{env: env, place: module})
	}
	return fields
}

// values returns what can follow word= in the tag of f.
func (t *typedTag) values(f field, word string) []Item {
	g := f.env.Graph
	switch {
	case f.view != nil && word == "name":
		return members(g.ViewChoices(f.node, f.view.Type), protocol.CompletionItemKindField)
	case f.view != nil:
		return nil
	case word == "if":
		return members(g.ConditionChoices(f.place), protocol.CompletionItemKindField)
	case f.node == nil:
		return nil
	}
	switch word {
	case "new":
		return declarations(f.env.Constructors(f.node, t.project.Mentioning(clues(g.Value(f.node).Type)...)))
	case "invoke":
		return declarations(f.env.Invocations(f.node))
	case "with", "from", "advise", "after":
		return members(g.FieldChoices(f.node, word), protocol.CompletionItemKindField)
	case "start", "run", "stop":
		return methods(g.MethodChoices(f.node, word), word)
	case "close":
		never := Item{Label: tag.Never, Insert: tag.Never, Kind: protocol.CompletionItemKindKeyword, Detail: "never close it"}
		return append(methods(g.MethodChoices(f.node, word), word), never)
	}
	return nil
}

// clues returns words of which a package that builds a t is likely to have one: the name of
// that type, and for an interface the declaration of one of its methods.
func clues(t graph.Type) (found []string) {
	if pkg, name := graph.Deref(t).Name(); pkg != "" {
		found = append(found, name)
	}
	if iface, ok := gotype.Types(t).Underlying().(*types.Interface); ok && iface.NumMethods() > 0 {
		found = append(found, ") "+iface.Method(0).Name()+"(")
	}
	return found
}

// likely has parts of the names that methods tend to have, which come first among those that fit.
var likely = map[string][]string{
	"start": {"Start", "Connect", "Open", "Init"},
	"run":   {"Run", "Serve", "Start", "Listen"},
	"stop":  {"Stop", "Shutdown", "Drain", "Close"},
	"close": {"Close", "Shutdown", "Stop", "Disconnect"},
}

func methods(choices []graph.Choice, word string) []Item {
	rank := func(c graph.Choice) int {
		if i := slices.IndexFunc(likely[word], func(part string) bool { return strings.Contains(c.Name, part) }); i >= 0 {
			return i
		}
		return len(likely[word])
	}
	slices.SortStableFunc(choices, func(a, b graph.Choice) int { return rank(a) - rank(b) })
	return members(choices, protocol.CompletionItemKindMethod)
}

func members(choices []graph.Choice, kind protocol.CompletionItemKind) (items []Item) {
	for _, c := range choices {
		items = append(items, Item{Label: c.Name, Insert: c.Name, Kind: kind, Detail: c.Type.String()})
	}
	return items
}
