package advice_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
)

func TestRecorderCopiesSlices(t *testing.T) {
	var rec advice.Recorder
	write := advice.Wrap(func([]byte, [][]byte, ...any) {}, rec.Advice)
	buf := []byte("one")
	write(buf, [][]byte{buf}, buf, nil, 7)
	copy(buf, "two")
	write(nil, [][]byte{})

	one := []byte("one")
	assert.Equal(t, []any{one, [][]byte{one}, []any{one, nil, 7}}, rec.Calls()[0].Args)
	assert.Equal(t, []any{[]byte(nil), [][]byte{}, []any(nil)}, rec.Calls()[1].Args)

	holdsItself := make([]any, 2)
	holdsItself[0], holdsItself[1] = holdsItself, holdsItself
	write(nil, nil, holdsItself...)
	assert.Len(t, rec.Calls()[2].Args[2], 2)
}
