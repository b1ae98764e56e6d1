package load

import (
	"go/build/constraint"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSatisfiable(t *testing.T) {
	for text, want := range map[string]bool{
		"linux && windows":        false,
		"amd64 && arm64":          false,
		"linux && !unix":          false,
		"android && !linux":       false,
		"pro && (!pro || ignore)": false,
		"linux && android":        true,
		"unix && !linux":          true,
		"!unix && !windows":       true,
		"linux && arm64 && !cgo":  true,
		"pro && !free":            true,
	} {
		x, err := constraint.Parse("//go:build " + text)
		require.NoError(t, err)
		assert.Equal(t, want, satisfiable(x), text)
	}
}
