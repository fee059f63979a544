package acquire

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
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
	filter               *correlator
	lags                 []complex64
	peaks, energy, inner []float32 // of each chunk
	chirpLen             int
	powers               [fused.Chunk]float32
	found                []int
}

func (h *Head) newSieve() *sieve {
	chunks := h.sieveHop() / fused.Chunk
	return &sieve{
		filter: newCorrelator(h.rising, h.sieveSize()), chirpLen: h.chirpLen,
		peaks: make([]float32, chunks), inner: make([]float32, chunks), energy: make([]float32, h.sieveSize()/fused.Chunk), found: make([]int, 0, chunks),
	}
}

// scan returns the candidates among the first sieveHop of sieveSize samples, in order.
func (s *sieve) scan(x []complex64) []int {
	s.found = s.found[:0]
	fused.ChunkEnergy(s.energy, x)
	floor := roundingFloor * float32(len(s.energy)*fused.Chunk) * stat.Mean(s.energy)
	if floor == 0 {
		return s.found
	}
	s.lags = s.filter.correlate(x)
	fused.ChunkPeak(s.peaks, s.lags)
	s.sumUnder()
	for c, peak := range s.peaks {
		if inner := s.inner[c]; peak > sieveThreshold*inner+floor {
			s.check(x, c*fused.Chunk, inner, floor)
		}
	}
	return s.found
}

// sumUnder adds up, for each chunk, the later ones that lie under the chirp at every lag
// of it. It makes four sums at a time, which then do not wait for each other.
func (s *sieve) sumUnder() {
	for c := 0; c < len(s.inner); c += 4 {
		var a0, a1, a2, a3 float32
		for e := s.energy[c+1:][:s.chirpLen/fused.Chunk+2]; len(e) >= 4; e = e[1:] {
			a0, a1, a2, a3 = a0+e[0], a1+e[1], a2+e[2], a3+e[3]
		}
		*(*[4]float32)(s.inner[c:]) = [4]float32{a0, a1, a2, a3}
	}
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
		tail += stat.Power(x[chunk+s.chirpLen+i])
	}
	if i := stat.ArgMax(s.powers[:]); s.powers[i] > 1 {
		s.found = append(s.found, chunk+i)
	}
}
