//go:build linux || darwin

package cache

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPipeIsNotRead(t *testing.T) {
	project(t)
	begin().Save()
	require.NoError(t, syscall.Mkfifo("absent", 0o666))
	assert.False(t, done())
}
