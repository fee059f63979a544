package acquire

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	sieveSize   = 1024
	sieveHop    = sieveSize - chirpLen
	chirpChunks = chirpLen / fused.Chunk

	// sieveThreshold is the correlation power, over what noise of the same
	// energy would give, that earns a closer look. Noise passes about 40 times
	// in two million samples.
	sieveThreshold = 11
	// roundingFloor hides the FFT's rounding errors next to a strong signal.
	roundingFloor = 1e-11
)

// sieve runs on every sample and passes the few places where a rising chirp may
// begin. Because it measures against the energy under the chirp itself, its
// false alarms depend on neither level nor tones nor pulses.
type sieve struct {
	filter *correlator
	lags   []complex64
	peaks  [sieveHop / fused.Chunk]float32
	energy [sieveSize / fused.Chunk]float32
	powers [fused.Chunk]float32
	found  []int
}

func newSieve() *sieve {
	return &sieve{filter: newCorrelator(rising, sieveSize), found: make([]int, 0, sieveHop/fused.Chunk)}
}

// scan returns the candidates among the first sieveHop of sieveSize samples, in order.
func (s *sieve) scan(x []complex64) []int {
	s.found = s.found[:0]
	fused.ChunkEnergy(s.energy[:], x)
	floor := roundingFloor * sieveSize * stat.Mean(s.energy[:])
	if floor == 0 {
		return s.found
	}
	s.lags = s.filter.correlate(x)
	fused.ChunkPeak(s.peaks[:], s.lags)
	for c, peak := range s.peaks {
		// Only these chunks lie under the chirp at every lag of chunk c.
		e := (*[chirpChunks - 1]float32)(s.energy[c+1:])
		inner := (e[0] + e[1]) + (e[2] + e[3]) + (e[4] + e[5]) + e[6]
		if peak > sieveThreshold*inner+floor {
			s.check(x, c*fused.Chunk, inner, floor)
		}
	}
	return s.found
}

// check tests each lag of a chunk against the exact energy under the chirp, and keeps the best.
func (s *sieve) check(x []complex64, chunk int, inner, floor float32) {
	var under [fused.Chunk]float32
	var head, tail float32
	for i := fused.Chunk - 1; i >= 0; i-- {
		head += stat.Power(x[chunk+i])
		under[i] = head + inner
	}
	vec.Power(s.powers[:], s.lags[chunk:])
	for i := range s.powers {
		s.powers[i] /= sieveThreshold*(under[i]+tail) + floor
		tail += stat.Power(x[chunk+chirpLen+i])
	}
	if i := stat.ArgMax(s.powers[:]); s.powers[i] > 1 {
		s.found = append(s.found, chunk+i)
	}
}
