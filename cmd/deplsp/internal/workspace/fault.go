package workspace

import (
	"errors"
	"fmt"
	"log"
	"runtime/debug"
)

var errFault = errors.New("deplsp has failed here, and its log says where")

// Survive turns a panic of work into an error, and logs it. A fault is to cost one answer,
// and not the editor's session.
func Survive(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			log.Printf("%v\n%s", fault, debug.Stack())
			err = fmt.Errorf("%w: %v", errFault, fault)
		}
	}()
	return work()
}
