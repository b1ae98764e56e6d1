package engine

import (
	"bytes"
	"runtime"
)

// goroutineID tells goroutines apart. A stand-in has its target's signature, so
// nothing else can say whether its caller is a constructor, for which waiting
// would be a deadlock, or a goroutine that the constructor started, which should
// wait. It is slow, and is asked only on the way to building something.
func goroutineID() (id uint64) {
	var buf [32]byte
	for _, c := range bytes.TrimPrefix(buf[:runtime.Stack(buf[:], false)], []byte("goroutine ")) {
		if c < '0' || c > '9' {
			break
		}
		id = id*10 + uint64(c-'0')
	}
	return id
}
