package advice_test

import (
	"bufio"
	"context"
	"database/sql"
	"io"
	"iter"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/synctest"
)

// lifetime returns how long the context of a call that returns an R stays live.
func lifetime[R any](err error) time.Duration {
	var inner context.Context
	start := time.Now()
	_, _ = advice.Wrap(func(ctx context.Context) (r R, _ error) { inner = ctx; return r, err }, advice.Timeout(time.Minute))(context.Background())
	<-inner.Done()
	return time.Since(start)
}

func TestTimeoutKeepsStreamsUsable(t *testing.T) {
	type tree struct {
		Children []*tree
		Created  time.Time
		Err      error
	}
	synctest.Test(t, func(t *testing.T) {
		for i, stream := range []func(error) time.Duration{
			lifetime[*sql.Rows], lifetime[*sql.Row], lifetime[<-chan int], lifetime[iter.Seq2[int, error]], lifetime[io.Reader], lifetime[*http.Response],
			lifetime[*pages], lifetime[pages], lifetime[struct{ Pages *pages }], lifetime[*bufio.Scanner],
		} {
			assert.Equal(t, time.Minute, stream(nil), i)
			assert.Zero(t, stream(errBroken), i)
		}
		assert.Zero(t, lifetime[string](nil))
		assert.Zero(t, lifetime[map[string]tree](nil))
	})
}

func TestTimeoutOfZeroOrLess(t *testing.T) {
	assert.Equal(t, named(""), advice.Wrap[store](named(""), advice.Timeout(0)))
	assert.ErrorContains(t, refusal[task](advice.Timeout(-1)), "negative")
}
