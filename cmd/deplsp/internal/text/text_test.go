package text

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"go.lsp.dev/protocol"

	"github.com/knot/knot/internal/model/diag"
)

func TestPlaces(t *testing.T) {
	f := New("f.go", []byte("a🪢é\r\nb\rc\n"))
	for _, c := range []struct {
		offset              int
		line, unit          uint32
		goLine, goByteIndex int
	}{{0, 0, 0, 1, 1}, {5, 0, 3, 1, 6}, {7, 0, 4, 1, 8}, {9, 1, 0, 2, 1}, {11, 2, 0, 2, 3}, {13, 3, 0, 3, 1}} {
		at, pos := protocol.Position{Line: c.line, Character: c.unit}, diag.Pos{File: "f.go", Line: c.goLine, Column: c.goByteIndex}
		require.Equal(t, at, f.Position(c.offset))
		require.Equal(t, c.offset, f.Offset(at))
		require.Equal(t, pos, f.GoPos(c.offset))
		require.Equal(t, c.offset, f.GoOffset(pos))
	}
	require.Equal(t, 1, f.Offset(protocol.Position{Character: 2}), "inside a character")
	require.Equal(t, 7, f.Offset(protocol.Position{Character: 99}))
	require.Equal(t, 13, f.Offset(protocol.Position{Line: 99}))
	require.Equal(t, 7, f.GoOffset(diag.Pos{Line: 1, Column: 99}))
	require.Equal(t, 13, f.GoOffset(diag.Pos{Line: 99}))
	require.Equal(t, 0, f.GoOffset(diag.Pos{}))
}

func FuzzPlaces(f *testing.F) {
	f.Add("a🪢é\r\nb\rc\n", uint32(1), uint32(2))
	f.Add("\xff\xf0\x9f", uint32(0), uint32(2))
	f.Fuzz(func(t *testing.T, src string, line, unit uint32) {
		file := New("f.go", []byte(src))
		offset := file.Offset(protocol.Position{Line: line, Character: unit})
		require.Equal(t, offset, file.Offset(file.Position(offset)))
		require.Equal(t, offset, file.GoOffset(file.GoPos(offset)))
		require.Equal(t, utf8.ValidString(src), utf8.ValidString(src[:offset]) && utf8.ValidString(src[offset:]))
	})
}
