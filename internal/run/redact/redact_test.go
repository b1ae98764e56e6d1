package redact_test

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/big"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/run/redact"
	"github.com/knot/knot/test/support/waitgroup"
)

type secret string

func (secret) LogValue() slog.Value { return slog.StringValue("hidden") }

type pointerSecret struct{ Text string }

func (*pointerSecret) LogValue() slog.Value { return slog.StringValue("hidden") }

type (
	login struct {
		User     string `json:"user"`
		Password secret
		Salt     string `json:"-"`
	}
	private struct {
		User     string
		password secret
	}
	embeds struct {
		login
		Extra int
	}
	// A card hides its number itself, and prints its PIN.
	card struct {
		Number string
		PIN    secret
	}
	receipt card
	stamp   struct {
		Key  pointerSecret
		more *login
	}
	session struct {
		sync.Mutex
		Values map[string]any
	}
	room struct {
		sync.Mutex
		Guests map[string]any
		name   string
	}
	queue struct {
		turn  chan struct{}
		Items map[int]int
	}
	// A careless value logs a struct with a secret in it.
	careless struct{}
	vault    struct {
		Mu   sync.Mutex
		Name string
		keys map[string]any
	}
	node struct {
		Next     *node
		Password *secret
	}
)

func (c card) String() string { return "card " + string(c.PIN) }

func (r *receipt) MarshalText() ([]byte, error) { return []byte("paid with " + r.PIN), nil }

func (s stamp) String() string { return fmt.Sprint(s.Key.Text, s.more) }

func (r *room) String() string { return "room " + r.name }

func (careless) LogValue() slog.Value {
	return slog.GroupValue(slog.Any("login", login{"ada", "swordfish", ""}))
}

// printed returns what the text and the JSON handler make of v.
func printed(v slog.Value) (text, json string) {
	options := &slog.HandlerOptions{ReplaceAttr: func(groups []string, a slog.Attr) slog.Attr {
		if len(groups) == 0 && a.Key != "v" {
			return slog.Attr{}
		}
		return a
	}}
	var textOut, jsonOut strings.Builder
	slog.New(slog.NewTextHandler(&textOut, options)).Info("", "v", v)
	slog.New(slog.NewJSONHandler(&jsonOut, options)).Info("", "v", v)
	return strings.TrimSpace(textOut.String()), strings.TrimSpace(jsonOut.String())
}

func TestSecretsAreHidden(t *testing.T) {
	password := secret("swordfish")
	ring := &node{Password: &password}
	ring.Next = ring
	tests := []struct {
		value any
		want  string
	}{
		{login{"ada", "swordfish", "salt"}, "v.user=ada v.Password=hidden"},
		{&private{"ada", "swordfish"}, "v.User=ada"},
		{struct{ v any }{[]secret{"swordfish"}}, `v="(struct { v interface {} })"`},
		{embeds{login{"ada", "swordfish", ""}, 1}, "v.login.user=ada v.login.Password=hidden v.Extra=1"},
		{struct{ Key pointerSecret }{pointerSecret{"swordfish"}}, "v.Key=hidden"},
		{[1]*login{{User: "ada", Password: "swordfish"}}, "v.0.user=ada v.0.Password=hidden"},
		{map[login]int{{"ada", "swordfish", ""}: 1}, `"v.[user=ada Password=hidden]"=1`},
		{careless{}, "v.login.user=ada v.login.Password=hidden"},
		{[]slog.Attr{slog.Any("k", login{Password: "swordfish"})}, `v.0.Key=k v.0.Value.user="" v.0.Value.Password=hidden`},
		{card{"4111", "swordfish"}, `v="card hidden"`},
		{[]receipt{{"4111", "swordfish"}}, `v.0="paid with hidden"`},
		{stamp{Key: pointerSecret{"swordfish"}}, "v=(redact_test.stamp)"},
		{stamp{more: &login{Password: "swordfish"}}, "v=(redact_test.stamp)"},
		{struct {
			Password secret
			Amount   big.Int
		}{"swordfish", *big.NewInt(42)}, "v.Password=hidden v.Amount=42"},
		{&vault{Name: "main", keys: map[string]any{"k": secret("swordfish")}}, "v.Name=main"},
		{struct{ S *session }{&session{Values: map[string]any{"k": secret("swordfish")}}}, `v.S.Values="(map[string]interface {})"`},
		{ring, `v.Next="(shown before)" v.Password=hidden`},
	}
	for _, tt := range tests {
		text, json := printed(redact.Value(tt.value))
		assert.Equal(t, tt.want, text)
		assert.NotContains(t, json, "swordfish")
	}
}

// enclose returns v inside one more value, of a random kind.
func enclose(r *rand.Rand, v reflect.Value) reflect.Value {
	t := v.Type()
	if r.IntN(2) == 0 {
		t = reflect.TypeFor[any]()
	}
	var outer reflect.Value
	switch r.IntN(5) {
	case 0:
		outer = reflect.New(t)
		outer.Elem().Set(v)
	case 1:
		outer = reflect.Append(reflect.Zero(reflect.SliceOf(t)), v)
	case 2:
		outer = reflect.New(reflect.ArrayOf(1, t)).Elem()
		outer.Index(0).Set(v)
	case 3:
		outer = reflect.MakeMap(reflect.MapOf(reflect.TypeFor[int](), t))
		outer.SetMapIndex(reflect.ValueOf(1), v)
	default:
		outer = reflect.New(reflect.StructOf([]reflect.StructField{{Name: "F", Type: t}})).Elem()
		outer.Field(0).Set(v)
	}
	return outer
}

func TestSecretsAreHiddenAtAnyDepth(t *testing.T) {
	seeds := uint64(3)
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 0))
		hidden := reflect.ValueOf(secret("swordfish"))
		for depth := range 150 {
			text, json := printed(redact.Value(hidden.Interface()))
			require.NotContains(t, text+json, "swordfish", "seed %d, depth %d", seed, depth)
			if depth < 90 {
				require.Contains(t, json, "hidden", "seed %d, depth %d", seed, depth)
			}
			hidden = enclose(r, hidden)
		}
	}
}

type order struct {
	ID    int               `json:"id"`
	Items []string          `json:"items"`
	Notes map[string]string `json:"notes,omitempty"`
	Due   time.Time
	Salt  string `json:"-"`
	state []string
}

func TestOtherValuesArePrintedAsAlways(t *testing.T) {
	for _, v := range []any{
		7, "text", []byte("bytes"), time.Second, time.Now(), time.Local, big.NewInt(1 << 60), netip.MustParseAddr("fe80::1%eth0"),
		io.EOF, fmt.Errorf("wrapped: %w", io.EOF), reflect.TypeFor[order](), http.Header{"A": {"b"}}, []secret{}, map[int]secret(nil),
		order{ID: 1, Items: []string{"tea"}, Due: time.Now(), Salt: "s", state: []string{"new"}}, &order{}, struct{ Password *secret }{},
		&room{name: "lobby"}, stamp{}, &url.URL{Host: "localhost", User: url.User("ada")},
	} {
		wantText, wantJSON := printed(slog.AnyValue(v))
		text, json := printed(redact.Value(v))
		assert.Equal(t, wantText, text)
		assert.Equal(t, wantJSON, json)
	}
	assert.True(t, errors.Is(redact.Value(io.EOF).Any().(error), io.EOF))
}

func TestLaterChangesAreNotSeen(t *testing.T) {
	o := &order{ID: 1, Items: []string{"old"}, Notes: map[string]string{"k": "old"}, state: []string{"old"}}
	l, n := &login{User: "old"}, big.NewInt(1)
	for _, tt := range []struct {
		value  any
		change func()
	}{
		{o, func() { o.ID, o.Items[0], o.Notes["k"], o.state[0] = 2, "new", "new", "new" }},
		{map[string]any{"k": l}, func() { l.User = "new" }},
		{n, func() { n.Add(n, n) }},
	} {
		value := redact.Value(tt.value)
		wantText, wantJSON := printed(value)
		tt.change()
		text, json := printed(value)
		assert.Equal(t, wantText, text)
		assert.Equal(t, wantJSON, json)
	}
}

func TestACycleWithoutSecretsIsCopied(t *testing.T) {
	ring := new(node)
	ring.Next = ring
	copied := redact.Value(ring).Any().(*node)
	assert.NotSame(t, ring, copied)
	assert.Same(t, copied, copied.Next)
}

func TestALongListIsNotCopiedWhole(t *testing.T) {
	type link struct {
		Next  *link
		Value int
	}
	var list *link
	for range 1_000_000 {
		list = &link{Next: list}
	}
	copied, original, steps := redact.Value(list).Any().(*link), list, 0
	for ; copied != original; steps++ {
		copied, original = copied.Next, original.Next
	}
	assert.Equal(t, 10_000, steps)
}

func TestWhatMembersShareIsPrintedOnce(t *testing.T) {
	type line struct {
		Password secret
		Order    *order
	}
	shared := &order{Items: []string{"tea"}}
	text, _ := printed(redact.Value([]line{{Order: shared}, {Order: shared}}))
	assert.Equal(t, 1, strings.Count(text, "tea"))
	assert.Contains(t, text, `v.1.Order="(shown before)"`)
}

// The race detector is the check.
func TestGuardedAndPrivateMapsAreNotRead(t *testing.T) {
	keys, items := map[string]any{}, map[int]int{}
	var wg waitgroup.Group
	wg.Go(func() { keys["k"], items[1] = 1, 1 })
	for _, v := range []any{
		[]*vault{{keys: keys}}, &session{Values: keys}, &room{Guests: keys}, struct{ S *session }{&session{Values: keys}},
		&queue{turn: make(chan struct{}), Items: items}, &struct{ private map[string]any }{keys}, &struct{ private map[int]int }{items},
	} {
		assert.True(t, redact.Value(v).Any() != nil)
	}
	wg.Wait()
}
