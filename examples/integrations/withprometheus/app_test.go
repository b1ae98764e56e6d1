package withprometheus

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/env/envtest"
)

func TestCallsAreOnThePage(t *testing.T) {
	app := envtest.New[App](t)
	assert.NoError(t, app.Send(t.Context(), "one"))
	assert.NoError(t, app.Send(t.Context(), "two"))
	assert.Error(t, app.Send(t.Context(), ""))

	page := httptest.NewRecorder()
	app.Page.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	assert.Regexp(t, `(?m)^knot_call_duration_seconds_count\{code_function_name="Send",otel_.*\} 2$`, page.Body.String())
	assert.Regexp(t, `(?m)^knot_call_duration_seconds_count\{code_function_name="Send",error_type=.*\} 1$`, page.Body.String())
}
