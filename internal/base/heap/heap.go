// Package heap makes a command's first megabytes of memory cheap. Importing it is enough.
//
// A receiver's start is mostly page faults, above all in a virtual machine, and
// collections of a heap that holds hardly any garbage. Nothing but speed depends on this.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
)

// step is what the runtime maps at once, and the collector's lowest goal at the usual 100%.
const step = 4 << 20

func init() {
	if _, chosen := os.LookupEnv("GOGC"); chosen {
		return
	}
	// The first collection waits for the three steps of filler, and for three of real use.
	// The limit bounds the next one too, in case the usual settings come back late.
	percent, limit := debug.SetGCPercent(600), debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(limit, 12*step))
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	}, struct{}{})

	// A filler just over a whole number of steps leaves most of another one mapped and
	// free behind it. The filler itself is never touched, and so takes no memory.
	var filler []byte
	for _, size := range [...]int{step + 1, 2*step + 1} {
		filler = make([]byte, size)
	}
	preferHugePages(filler, 3*step)
}
