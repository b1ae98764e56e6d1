package redact

import "reflect"

// snapshot returns a copy of v that shares nothing which a handler would print.
// If blank is set, each LogValuer in the copy is zero.
//
// It copies neither an error, which may be compared by its address, nor a shared
// struct, unless it must blank something in them.
func snapshot(v reflect.Value, blank bool) reflect.Value {
	if isScalar(v.Type()) {
		return v
	}
	c := copier{blank: blank, copies: map[identity]reflect.Value{}}
	to := reflect.New(v.Type()).Elem()
	c.copy(to, v, true)
	return to
}

type copier struct {
	blank  bool
	copies map[identity]reflect.Value
}

// copy sets to, which is zero, from a value of its type. Like a handler, it follows
// a pointer only in exported fields.
func (c *copier) copy(to, from reflect.Value, exported bool) {
	t := from.Type()
	switch {
	case t.Kind() == reflect.Pointer && !exported:
		to.Set(from)
		return
	case c.blank && (isValuer(t) || t == slogValueType):
		return
	case c.keeps(from):
		to.Set(from)
		return
	}
	id, hasIdentity := identify(from)
	id.exported = exported
	if known, ok := c.copies[id]; hasIdentity && ok {
		to.Set(known)
		return
	}

	switch t.Kind() {
	case reflect.Pointer:
		to.Set(reflect.New(t.Elem()))
		c.copies[id] = to
		c.copy(to.Elem(), from.Elem(), exported)
	case reflect.Interface:
		to.Set(c.copyOf(from.Elem(), exported))
	case reflect.Map:
		to.Set(reflect.MakeMapWithSize(t, from.Len()))
		c.copies[id] = to
		for key, elem := range from.Seq2() {
			to.SetMapIndex(c.copyOf(key, exported), c.copyOf(elem, exported))
		}
	case reflect.Slice:
		to.Set(reflect.MakeSlice(t, from.Len(), from.Len()))
		c.copies[id] = to
		c.copyElements(to, from, exported)
	case reflect.Array:
		c.copyElements(to, from, exported)
	case reflect.Struct:
		c.copyFields(to, addressable(from), exported)
	}
}

func (c *copier) copyOf(from reflect.Value, exported bool) reflect.Value {
	to := reflect.New(from.Type()).Elem()
	c.copy(to, from, exported)
	return to
}

// keeps reports whether the copy can, or must, have v itself.
func (c *copier) keeps(v reflect.Value) bool {
	t := v.Type()
	switch t.Kind() {
	case reflect.Struct, reflect.Array:
		return isFixed(t)
	case reflect.Map, reflect.Slice, reflect.Interface:
		return v.IsNil()
	case reflect.Pointer:
		if v.IsNil() || isFixed(t) {
			return true
		}
		isError := t.Implements(reflect.TypeFor[error]())
		isLive := t.Elem().Kind() == reflect.Struct && isShared(t.Elem())
		return (isError || isLive) && (!c.blank || !needsGroup(v))
	}
	return true
}

func (c *copier) copyElements(to, from reflect.Value, exported bool) {
	if elem := from.Type().Elem(); isScalar(elem) && !isValuer(elem) {
		reflect.Copy(to, from)
		return
	}
	for i := range from.Len() {
		c.copy(to.Index(i), from.Index(i), exported)
	}
}

func (c *copier) copyFields(to, from reflect.Value, exported bool) {
	t := from.Type()
	shared := isShared(t)
	for i := range t.NumField() {
		f := t.Field(i)
		isVisible := f.IsExported() || isEmbeddedStruct(f)
		if isLock(f.Type) && f.Type.Kind() == reflect.Pointer {
			field(to, i).Set(field(from, i))
		} else if !isLock(f.Type) && !isBookkeeping(t, f) && (isVisible || !shared) {
			c.copy(field(to, i), field(from, i), exported && isVisible)
		}
	}
}

// isBookkeeping reports whether f is a field in which a protocol buffer keeps what
// it has worked out. Any goroutine that marshals the message may write it.
func isBookkeeping(t reflect.Type, f reflect.StructField) bool {
	isMessage := t.Field(0).Type.Name() == "MessageState"
	return isMessage && (f.Name == "state" || f.Name == "sizeCache")
}
