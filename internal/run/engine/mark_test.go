package engine

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMarksAreReadBack(t *testing.T) {
	require.Empty(t, appendMarks(nil))
	for _, outer := range []mark{0, 1, 7, 8, 0o76543210, math.MaxUint64} {
		carry(outer, func() {
			carry(0o100, func() { require.Equal(t, []mark{0o100, outer}, appendMarks(nil)) })
			require.Equal(t, []mark{outer}, appendMarks(nil))
		})
	}
}

func TestMarkIsFoundUnderADeepStack(t *testing.T) {
	var descend func(depth int)
	descend = func(depth int) {
		require.Equal(t, []mark{42}, appendMarks(nil))
		if depth > 0 {
			descend(depth - 1)
		}
	}
	carry(42, func() { descend(1100) })
}

func TestNewGoroutineCarriesNoMark(t *testing.T) {
	carry(42, func() {
		marks := make(chan []mark)
		go func() { marks <- appendMarks(nil) }()
		require.Empty(t, <-marks)
	})
}

func TestMarkIsNotUsedAgainWhileAPanicShowsIt(t *testing.T) {
	var first *worker
	defer func() {
		require.Equal(t, "ouch", recover())
		require.Equal(t, []mark{first.mark}, appendMarks(nil))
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
