package vet

import (
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/graph"
)

// A Shape stands for a type in packages that may be unable to see it.
type Shape struct {
	Key       string
	Name      string // for messages
	Interface bool
	Methods   []string // each with its signature, sorted
}

func shapeOf(t graph.Type) Shape {
	s := Shape{Key: keyOf(t), Name: t.String(), Interface: t.Kind() == graph.Interface}
	for m := range types.NewMethodSet(gotype.Types(t)).Methods() {
		s.Methods = append(s.Methods, m.Obj().Id()+key(m.Type()))
	}
	slices.Sort(s.Methods)
	return s
}

// implements reports whether iface is an interface that s implements.
func (s Shape) implements(iface Shape) bool {
	return iface.Interface && !slices.ContainsFunc(iface.Methods, func(m string) bool {
		_, found := slices.BinarySearch(s.Methods, m)
		return !found
	})
}

func keyOf(t graph.Type) string { return key(gotype.Types(t)) }

// key returns a text that identical types share, however they are spelt. It is
// empty if t depends on a type parameter.
func key(t types.Type) string {
	w := keyWriter{seen: map[types.Type]string{}}
	if text := w.key(t); !w.generic {
		return text
	}
	return ""
}

type keyWriter struct {
	seen    map[types.Type]string
	generic bool
}

// maxKey bounds a key, which aliases could double at each level. Types that
// differ only beyond it are taken for one.
const maxKey = 4096

func (w *keyWriter) key(t types.Type) string {
	t = types.Unalias(t)
	text, ok := w.seen[t]
	if !ok {
		w.seen[t] = "itself" // an unnamed interface can mention itself
		text = "(" + strings.Join(w.parts(t), " ") + ")"
		text = text[:min(len(text), maxKey)]
		w.seen[t] = text
	}
	return text
}

func (w *keyWriter) parts(t types.Type) (parts []string) {
	switch t := t.(type) {
	case *types.Basic:
		return []string{types.Typ[t.Kind()].Name()}
	case *types.Named:
		w.generic = w.generic || t.TypeParams().Len() > t.TypeArgs().Len()
		parts = []string{t.Obj().Name()}
		if pkg := t.Obj().Pkg(); pkg != nil {
			parts = append(parts, pkg.Path())
		}
		for arg := range t.TypeArgs().Types() {
			parts = append(parts, w.key(arg))
		}
	case *types.Pointer:
		return []string{"*", w.key(t.Elem())}
	case *types.Slice:
		return []string{"[]", w.key(t.Elem())}
	case *types.Array:
		return []string{strconv.FormatInt(t.Len(), 10), w.key(t.Elem())}
	case *types.Map:
		return []string{"map", w.key(t.Key()), w.key(t.Elem())}
	case *types.Chan:
		return []string{"chan", strconv.Itoa(int(t.Dir())), w.key(t.Elem())}
	case *types.Signature:
		return []string{"func", w.key(t.Params()), strconv.FormatBool(t.Variadic()), w.key(t.Results())}
	case *types.Tuple:
		for v := range t.Variables() {
			parts = append(parts, w.key(v.Type()))
		}
	case *types.Struct:
		parts = []string{"struct"}
		for i := range t.NumFields() {
			parts = append(parts, t.Field(i).Id(), w.key(t.Field(i).Type()), strconv.Quote(t.Tag(i)))
		}
	case *types.Interface:
		parts = []string{"interface"}
		for m := range t.Methods() {
			parts = append(parts, m.Id(), w.key(m.Type()))
		}
	default:
		w.generic = true
	}
	return parts
}
