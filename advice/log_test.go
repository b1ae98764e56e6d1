package advice_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/proxytest"
	"github.com/knot/knot/test/support/synctest"
)

func TestLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		s := advice.Wrap[store](&proxytest.FakeStore{
			GetFunc:   func(context.Context, int) (string, error) { time.Sleep(time.Second); return "secret", nil },
			ResetFunc: func() error { return errBroken },
			LenFunc:   func() int { panic(7) },
		}, advice.Log(textLogger(&out, slog.TimeKey)))
		_, _ = s.Get(t.Context(), 1)
		assert.Same(t, errBroken, s.Reset())
		assert.PanicsWithValue(t, 7, func() { s.Len() })
		assert.Equal(t, `level=INFO msg=call component=Store method=Get duration=1s
level=ERROR msg=call component=Store method=Reset duration=0s error=broken
level=ERROR msg=call component=Store method=Len duration=0s error="the call panicked or ended its goroutine"
`, out.String())
	})
}

type token struct{ text string }

func (*token) LogValue() slog.Value { return slog.StringValue("hidden") }

func TestLogValues(t *testing.T) {
	nested := []any{map[password]int{"secret": 1}, password("secret")}
	pointer := &token{"secret"}
	tests := []struct {
		arg  any
		want string
	}{
		{7, "args.0=7"},
		{nil, "args.0=<nil>"},
		{(*token)(nil), "args.0=<nil>"},
		{[]int{1, 2}, `args.0="[1 2]"`},
		{[]any{1, "a"}, `args.0="[1 a]"`},
		{token{"secret"}, "args.0=hidden"},
		{[]password{"secret"}, "args.0.0=hidden"},
		{map[string]any{"b": &token{"secret"}, "a": 1}, "args.0.a=1 args.0.b=hidden"},
		{&[]password{"secret"}, "args.0.0=hidden"},
		{&pointer, "args.0=hidden"},
		{&[]int{1}, "args.0=&[1]"},
		{nested, "args.0.0.hidden=1 args.0.1=hidden"},
	}
	for _, tt := range tests {
		var out strings.Builder
		logger := textLogger(&out, slog.TimeKey, slog.LevelKey, "component", "method", "duration")
		advice.Wrap(func(any) bool { return true }, advice.LogValues(logger))(tt.arg)
		assert.Equal(t, "msg=call "+tt.want+" results.0=true\n", out.String())
	}
}

func TestLogSeesAFailureInAResult(t *testing.T) {
	var out strings.Builder
	get := advice.Wrap(func(r *reply) *reply { return r }, advice.Log(textLogger(&out, slog.TimeKey, "component", "method", "duration")))
	get(&reply{errBroken})
	get(&reply{})
	get(nil)
	assert.Equal(t, "level=ERROR msg=call error=broken\nlevel=INFO msg=call\nlevel=INFO msg=call\n", out.String())
}

func TestLogValuesShowsArgumentsAsTheyWere(t *testing.T) {
	var out strings.Builder
	logger := textLogger(&out, slog.TimeKey, slog.LevelKey, "component", "method", "duration")
	advice.Wrap(func(s []string) []string { s[0] = "after"; return s }, advice.LogValues(logger))([]string{"before"})
	assert.Equal(t, "msg=call args.0=[before] results.0=[after]\n", out.String())
}

type secretError struct{ password }

func (e secretError) Error() string { return string(e.password) }

type loginError struct{ Password password }

func (e *loginError) Error() string { return "wrong: " + string(e.Password) }

func TestLogValuesHidesSecretsInTheError(t *testing.T) {
	for want, err := range map[string]error{
		"error=hidden":                              fmt.Errorf("log in: %w", secretError{"secret"}),
		`error="wrong: hidden (in task)"`:           &loginError{"secret"},
		"error=(*advice.StackError)":                fmt.Errorf("a: %w", fmt.Errorf("b: %w", &loginError{"secret"})),
		`error="nothing to hide: broken (in task)"`: fmt.Errorf("nothing to hide: %w", errBroken),
	} {
		var out strings.Builder
		_ = advice.Wrap[task](func(context.Context) error { return err }, advice.LogValues(textLogger(&out)), advice.Stack())(t.Context())
		assert.Contains(t, out.String(), want)
	}
}

func TestLogGivesNoSource(t *testing.T) {
	var out strings.Builder
	logger := slog.New(slog.NewJSONHandler(&out, &slog.HandlerOptions{AddSource: true}))
	advice.Wrap(func() {}, advice.Log(logger), advice.LogValues(logger))()
	assert.Equal(t, 2, strings.Count(out.String(), `"msg":"call"`))
	assert.NotContains(t, out.String(), ".go")
}
