package engine

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/run/mark"
)

func TestMarkIsNotUsedAgainWhileAPanicShowsIt(t *testing.T) {
	var first *worker
	defer func() {
		require.Equal(t, "ouch", recover())
		require.Equal(t, []mark.Mark{first.mark}, mark.Append(nil))
		require.NoError(t, work(func(w *worker) error {
			require.NotEqual(t, first.mark, w.mark)
			return nil
		}))
	}()
	_ = work(func(w *worker) error {
		first = w
		panic("ouch")
	})
}
