package mark

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMarksAreReadBack(t *testing.T) {
	require.Empty(t, Append(nil))
	for _, outer := range []Mark{0, 1, 7, 8, 0o76543210, math.MaxUint64} {
		Carry(outer, func() {
			Carry(0o100, func() { require.Equal(t, []Mark{0o100, outer}, Append(nil)) })
			require.Equal(t, []Mark{outer}, Append(nil))
		})
	}
}

func TestMarkIsFoundUnderADeepStack(t *testing.T) {
	var descend func(depth int)
	descend = func(depth int) {
		require.Equal(t, []Mark{42}, Append(nil))
		if depth > 0 {
			descend(depth - 1)
		}
	}
	Carry(42, func() { descend(1100) })
}

func TestNewGoroutineCarriesNoMark(t *testing.T) {
	Carry(42, func() {
		marks := make(chan []Mark)
		go func() { marks <- Append(nil) }()
		require.Empty(t, <-marks)
	})
}
