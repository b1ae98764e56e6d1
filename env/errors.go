package env

import "errors"

// ErrClosed is matched by the error for something that is asked for after its
// [Lifecycle] or [Keyed] was closed.
var ErrClosed = errors.New("closed")
