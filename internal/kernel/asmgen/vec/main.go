// Command vec generates the kernels of dsp/vec, or with -fused those of internal/kernel/fused.
package main

import (
	"flag"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/kernel/asmgen/lanes"
)

//go:generate go run .
//go:generate go run . -fused

func main() {
	forReceiver := flag.Bool("fused", false, "generate internal/kernel/fused")
	flag.Parse()
	if *forReceiver {
		lanes.Generate("../../fused", fused)
		return
	}
	lanes.Generate("../../../../dsp/vec", slices.Concat(elementwise, reductions, filters, conversions))
}
