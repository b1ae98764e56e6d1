package advice

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"time"
)

// key returns the key of a call, or false if the call cannot be cached.
func (c *cache) key(ctx context.Context, call Call) (any, bool) {
	if c.policy.Key == nil {
		key, args := make([]byte, 0, 64), call.args()
		for i := range args.len() {
			key = appendKey(key, args.at(i))
		}
		return string(key), true
	}
	key := c.policy.Key(ctx, c.method, call)
	if key == nil {
		return nil, true
	}
	v := reflect.ValueOf(key)
	if !v.Comparable() {
		panic(fmt.Errorf("advice: Cache's Key for %s returned a %T, which is not comparable", call.name(), key))
	}
	return key, v.Equal(v) // a map can neither find nor delete a key with a NaN in it
}

// refuseIndirectParams rejects m if an argument can stay equal while what it
// stands for changes, or cannot be compared at all.
func refuseIndirectParams(m Method) {
	for i, p := range m.Params {
		if !isPlain(p.Type) {
			refuse("Cache cannot tell calls apart by argument %d, a %v: set CachePolicy.Key, or leave the method out with advice.When", i, p.Type)
		}
	}
}

func isPlain(t reflect.Type) bool {
	switch {
	case t.Kind() == reflect.Array:
		return isPlain(t.Elem())
	case t.Kind() != reflect.Struct:
		return isScalar(t.Kind())
	case t.ConvertibleTo(reflect.TypeFor[time.Time]()), t.PkgPath() == "net/netip":
		return true // what their pointers lead to never changes
	}
	for i := range t.NumField() {
		if !isPlain(t.Field(i).Type) {
			return false
		}
	}
	return true
}

func isScalar(k reflect.Kind) bool {
	return reflect.Bool <= k && k <= reflect.Complex128 || k == reflect.String
}

// appendKey encodes a plain value so that no two of one type, and no two
// sequences of them, look alike. Unlike ==, it tells 0 from -0 and finds a NaN.
func appendKey(key []byte, v reflect.Value) []byte {
	switch {
	case v.CanInt():
		return binary.AppendVarint(key, v.Int())
	case v.CanUint():
		return binary.AppendUvarint(key, v.Uint())
	case v.CanFloat():
		return appendFloat(key, v.Float())
	case v.CanComplex():
		return appendFloat(appendFloat(key, real(v.Complex())), imag(v.Complex()))
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			return append(key, 1)
		}
		return append(key, 0)
	case reflect.String:
		return append(binary.AppendUvarint(key, uint64(v.Len())), v.String()...)
	case reflect.Array:
		for i := range v.Len() {
			key = appendKey(key, v.Index(i))
		}
		return key
	case reflect.Struct:
		for i := range v.NumField() {
			key = appendKey(key, v.Field(i))
		}
		return key
	}
	// The entry keeps the arguments alive, so the address is not used again.
	return binary.AppendUvarint(key, uint64(v.Pointer()))
}

func appendFloat(key []byte, f float64) []byte {
	return binary.LittleEndian.AppendUint64(key, math.Float64bits(f))
}
