package index

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestUsersTextStaysText(t *testing.T) {
	require.Equal(t, "`*store.DB`", Code("*store.DB"))
	require.Equal(t, "``` struct{A int \"`` [x](y) <b>`\"} ```", Code("struct{A int \"``\n\n[x](y) <b>`\"}"))
}
