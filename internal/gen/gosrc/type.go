package gosrc

import (
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// maxTypeParts bounds the spelling of one type, which aliases that cannot be
// named and nested type arguments can make exponential in the size of the source.
const maxTypeParts = 100_000

// Type returns t as the file must spell it. An alias keeps its name wherever
// the file may use that name, and so does an array's length. The error says
// which part of t cannot be named, and why; nothing has been imported then.
func (f *File) Type(t types.Type) (string, error) {
	if err := f.CheckType(t); err != nil {
		return "", err
	}
	s := speller{f: f, out: &strings.Builder{}}
	s.typ(t)
	return s.out.String(), s.err
}

// CheckType returns the error that Type would, and changes nothing.
func (f *File) CheckType(t types.Type) error {
	s := speller{f: f}
	s.typ(t)
	return s.err
}

// TypeParams names the type parameters of a generic declaration so that they
// hide nothing, and returns them as it declares them, "[K comparable, V any]",
// and as its methods list them, "[K, V]". Type uses those names from then on.
func (f *File) TypeParams(list *types.TypeParamList) (decl, use string, err error) {
	if list.Len() == 0 {
		return "", "", nil
	}
	var names, decls []string
	seen := map[string]bool{}
	for p := range list.TypeParams() {
		name := f.Local(p.Obj().Name())
		for seen[name] {
			name = f.Local(name + "_")
		}
		seen[name] = true
		f.typeParams[p] = name
		names = append(names, name)
	}
	for i, name := range names {
		constraint, err := f.Type(f.writtenOut(list.At(i).Constraint(), 0))
		if err != nil {
			return "", "", err
		}
		decls = append(decls, name+" "+constraint)
	}
	return "[" + strings.Join(decls, ", ") + "]", "[" + strings.Join(names, ", ") + "]", nil
}

// writtenOut returns a constraint with the same type set, in which each interface that
// the file cannot name is replaced by its definition.
func (f *File) writtenOut(t types.Type, depth int) types.Type {
	const deepest = 10
	if f.CheckType(t) == nil || depth == deepest {
		return t
	}
	if union, ok := t.(*types.Union); ok {
		terms := make([]*types.Term, union.Len())
		for i := range terms {
			terms[i] = types.NewTerm(union.Term(i).Tilde(), f.writtenOut(union.Term(i).Type(), depth+1))
		}
		return types.NewUnion(terms)
	}
	iface, ok := t.Underlying().(*types.Interface)
	if !ok {
		return t
	}
	var embedded []types.Type
	for e := range iface.EmbeddedTypes() {
		embedded = append(embedded, f.writtenOut(e, depth+1))
	}
	return types.NewInterfaceType(slices.Collect(iface.ExplicitMethods()), embedded).Complete()
}

// A speller writes a type, or with no out only checks it. It stops at the
// first error.
type speller struct {
	f     *File
	out   *strings.Builder
	parts int
	err   error

	portable bool // fail where the text holds for this build alone; see Portable
	expects  bool // tell the file of each package; see ExpectType
}

var errNotPortable = errors.New("it would be written otherwise on another platform")

func (s *speller) notPortable() {
	if s.portable {
		s.fail(errNotPortable)
	}
}

func (s *speller) text(texts ...string) {
	if s.out != nil {
		for _, text := range texts {
			s.out.WriteString(text)
		}
	}
}

func (s *speller) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// count counts a part, and reports whether to go on with it.
func (s *speller) count() bool {
	s.parts++
	if s.parts > maxTypeParts {
		s.fail(fmt.Errorf("the type has more than %d parts when written out", maxTypeParts))
	}
	return s.err == nil
}

func (s *speller) typ(t types.Type) {
	if !s.count() {
		return
	}
	switch t := t.(type) {
	case *types.Basic:
		s.basic(t)
	case *types.Alias:
		s.alias(t)
	case *types.Named:
		obj, args := s.f.nameOf(t)
		if s.portable && obj != t.Obj() && s.f.source.Constrained(obj) {
			s.notPortable()
		}
		s.named(obj, args)
	case *types.TypeParam:
		if name, ok := s.f.typeParams[t]; ok {
			s.text(name)
		} else {
			s.text(t.Obj().Name())
		}
	case *types.Pointer:
		s.prefixed("*", t.Elem())
	case *types.Slice:
		s.prefixed("[]", t.Elem())
	case *types.Array:
		s.text("[")
		s.length(t)
		s.prefixed("]", t.Elem())
	case *types.Map:
		s.prefixed("map[", t.Key())
		s.prefixed("]", t.Elem())
	case *types.Chan:
		s.channel(t)
	case *types.Signature:
		s.text("func")
		s.signature(t)
	case *types.Struct:
		s.structure(t)
	case *types.Interface:
		s.iface(t)
	case *types.Union:
		for i := range t.Len() {
			s.separate(i, " | ")
			if t.Term(i).Tilde() {
				s.text("~")
			}
			s.typ(t.Term(i).Type())
		}
	default:
		s.fail(fmt.Errorf("%v is not a type that can be written", t))
	}
}

func (s *speller) prefixed(prefix string, t types.Type) {
	s.text(prefix)
	s.typ(t)
}

func (s *speller) separate(i int, separator string) {
	if i > 0 {
		s.text(separator)
	}
}

// synonyms are the other names of predeclared types, for a package that hides one.
var synonyms = map[string]string{"byte": "uint8", "uint8": "byte", "rune": "int32", "int32": "rune"}

// ErrInvalid is the error for a type that go/types could not make out.
var ErrInvalid = errors.New("a type in it is undefined, has an error, or is one of C's that cgo could not read")

func (s *speller) basic(t *types.Basic) {
	name := types.Default(t).(*types.Basic).Name()
	if other, ok := synonyms[name]; ok && s.f.declared(name) {
		name = other
	}
	switch obj := types.Universe.Lookup(name); {
	case t.Kind() == types.UnsafePointer:
		s.named(types.Unsafe.Scope().Lookup("Pointer"), nil)
	case obj == nil:
		s.fail(ErrInvalid)
	default:
		s.named(obj, nil)
	}
}

// alias writes the alias, or else what it stands for.
func (s *speller) alias(t *types.Alias) {
	if s.f.CheckObject(t.Obj()) == nil {
		s.named(t.Obj(), t.TypeArgs())
		return
	}
	if s.portable && s.f.Varies(t.Obj()) {
		s.notPortable()
	}
	s.f.noteOrigins(t.Rhs(), t.Origin().Rhs())
	s.typ(t.Rhs())
}

func (s *speller) named(obj types.Object, args *types.TypeList) {
	if s.expects {
		s.f.Expect(obj.Pkg())
	}
	if s.out == nil {
		s.fail(s.f.CheckObject(obj))
	} else {
		name, err := s.f.Object(obj)
		s.text(name)
		s.fail(err)
	}
	if args.Len() > 0 {
		s.text("[")
		for i := range args.Len() {
			s.separate(i, ", ")
			s.typ(args.At(i))
		}
		s.text("]")
	}
}

func (s *speller) channel(t *types.Chan) {
	switch t.Dir() {
	case types.SendOnly:
		s.prefixed("chan<- ", t.Elem())
	case types.RecvOnly:
		s.prefixed("<-chan ", t.Elem())
	default:
		// Without parentheses, the arrow of the element would bind to this chan.
		if elem, ok := types.Unalias(t.Elem()).(*types.Chan); ok && elem.Dir() == types.RecvOnly {
			s.prefixed("chan (", t.Elem())
			s.text(")")
		} else {
			s.prefixed("chan ", t.Elem())
		}
	}
}

func (s *speller) signature(t *types.Signature) {
	s.tuple(t.Params(), t.Variadic())
	switch results := t.Results(); {
	case results.Len() == 1 && !token.IsIdentifier(results.At(0).Name()):
		s.prefixed(" ", results.At(0).Type())
	case results.Len() > 0:
		s.text(" ")
		s.tuple(results, false)
	}
}

func (s *speller) tuple(t *types.Tuple, variadic bool) {
	named := true
	for v := range t.Variables() {
		named = named && token.IsIdentifier(v.Name())
	}
	s.text("(")
	for i := range t.Len() {
		s.separate(i, ", ")
		if named {
			s.text(t.At(i).Name(), " ")
		}
		s.f.noteOrigins(t.At(i).Type(), t.At(i).Origin().Type())
		if slice, ok := t.At(i).Type().(*types.Slice); ok && variadic && i == t.Len()-1 {
			s.prefixed("...", slice.Elem())
		} else {
			s.typ(t.At(i).Type())
		}
	}
	s.text(")")
}

func (s *speller) structure(t *types.Struct) {
	s.text("struct{")
	for i := range t.NumFields() {
		field := t.Field(i)
		s.member("struct", "field", field)
		s.separate(i, "; ")
		if !field.Embedded() {
			s.text(field.Name(), " ")
		} else if s.f.FieldName(field.Type()) != field.Name() {
			s.fail(fmt.Errorf("an unnamed struct embeds a type by the name %s, which cannot be used here", field.Name()))
		}
		s.f.noteOrigins(field.Type(), field.Origin().Type())
		s.typ(field.Type())
		if tag := t.Tag(i); tag != "" && strconv.CanBackquote(tag) {
			s.text(" `", tag, "`")
		} else if tag != "" {
			s.text(" ", strconv.Quote(tag))
		}
	}
	s.text("}")
}

// FieldName returns the name of the field that embeds t as Type spells it, or
// "" if that spelling has no name to embed.
func (f *File) FieldName(t types.Type) string {
	switch t := t.(type) {
	case *types.Pointer:
		return f.FieldName(t.Elem())
	case *types.Alias:
		if f.CheckObject(t.Obj()) != nil {
			return f.FieldName(t.Rhs())
		}
		return t.Obj().Name()
	case *types.Named:
		obj, _ := f.nameOf(t)
		return obj.Name()
	case *types.Basic:
		return t.Name()
	}
	return ""
}

// iface lists every method if t embeds an interface that the file cannot name.
func (s *speller) iface(t *types.Interface) {
	embedded, methods := slices.Collect(t.EmbeddedTypes()), slices.Collect(t.ExplicitMethods())
	if t.IsMethodSet() && slices.ContainsFunc(embedded, func(e types.Type) bool {
		named, ok := e.(*types.Named)
		return ok && s.f.CheckObject(named.Obj()) != nil
	}) {
		embedded, methods = nil, slices.Collect(t.Methods())
		if s.portable && !s.f.SameMembers(t) {
			s.notPortable()
		}
	}
	s.text("interface{")
	for i, e := range embedded {
		s.separate(i, "; ")
		s.typ(e)
	}
	for i, m := range methods {
		s.member("interface", "method", m)
		s.separate(len(embedded)+i, "; ")
		s.text(m.Name())
		s.signature(m.Signature())
	}
	s.text("}")
}

// member fails on a name that would mean something else in this package.
func (s *speller) member(of, noun string, obj types.Object) {
	if !s.f.Sees(obj) {
		s.fail(fmt.Errorf("an unnamed %s has the unexported %s %s of package %s", of, noun, obj.Name(), obj.Pkg().Path()))
	}
}
