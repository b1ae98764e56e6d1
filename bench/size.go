package main

import (
	"bytes"
	"os"

	"github.com/knot/knot/bench/size/canary"
)

// A binary is a program from the size folder, compiled.
type binary struct {
	size   int64
	pruned bool // the linker removed unused methods
}

func (b *bench) weigh(name string) (binary, error) {
	path, err := b.build("./size/" + name)
	if err != nil {
		return binary{}, err
	}
	content, err := os.ReadFile(path)
	return binary{int64(len(content)), !bytes.Contains(content, []byte(canary.Canary{}.Unused()))}, err
}

func (b binary) String() string {
	if b.pruned {
		return byteSize(b.size) + ", unused methods gone"
	}
	return byteSize(b.size) + ", unused methods kept"
}

func (b *bench) size() error {
	knot, err := b.weigh("knot")
	if err != nil {
		return err
	}
	others := [][2]string{{"hand", "by hand"}, {"fx", "fx"}}
	if b.all {
		others = append(others, [2]string{"reflective", "`FixEnv`"})
	}
	for _, other := range others {
		peer, err := b.weigh(other[0])
		if err != nil {
			return err
		}
		b.add("size of a program, 100 components", knot.String(), other[1]+" "+peer.String(), ratio(knot.size, peer.size), "%s× the size", target{})
	}
	return nil
}
