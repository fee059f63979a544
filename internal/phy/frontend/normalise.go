package frontend

import (
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Normaliser brings a piece of a burst to unit power, and clips the pulses of
// interference in it. The zero value is ready for use.
type Normaliser struct {
	// Means has the mean power that each antenna had before the last Normalise, without Margin samples at either end.
	Means    []float32
	Margin   int
	energies []float32
}

// Normalise scales the antennas alike. Each needs at least fused.Chunk samples.
func (n *Normaliser) Normalise(antennas ...[]complex64) {
	const pulse = 5 // times the RMS
	var power float32
	n.Means = n.Means[:0]
	for _, x := range antennas {
		n.energies = scratch.Resize(n.energies, len(x)/fused.Chunk)
		fused.ChunkEnergy(n.energies, x)
		n.Means = append(n.Means, stat.Mean(n.energies[n.Margin/fused.Chunk:(len(x)-n.Margin)/fused.Chunk])/fused.Chunk)
		power += stat.Typical(n.energies, 4) / float32(fused.Chunk*len(antennas))
	}
	gain := complex(1/stat.Sqrt(power+1e-36), 0)
	for _, x := range antennas {
		for part := range slices.Chunk(x, 8*Block) { // which stays in the cache
			vec.Scale(part, part, gain)
			vec.Limit(part, part, pulse)
		}
	}
}
