package modem

import (
	"math"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// A lead-in lasts at most maxLeadIn, and has at most maxLeadInSamples.
const maxLeadIn, maxLeadInSamples = time.Second, 1 << 20

// leadInSamples is the length of a lead-in at the waveform's rate.
func leadInSamples(d time.Duration, p *Profile) (int, error) {
	longest := min(maxLeadIn, time.Duration(maxLeadInSamples/p.Rate()*float64(time.Second)).Truncate(time.Millisecond))
	if d < 0 || d > longest {
		return 0, errkind.Errorf(ErrConfig, "a lead-in of %v is out of range: with profile %s use 0 to %v", d, p.Name(), longest)
	}
	return int(math.Ceil(d.Seconds() * p.Rate())), nil
}

// writeLeadIn sweeps up and down the band at unit power. It has no peaks, is no
// tone, and is too fast for a receiver to take it for a preamble's chirp.
func writeLeadIn(dst []complex64) {
	const period, deviation = 160, 0.33
	var phase float64
	for n := range dst[:min(period, len(dst))] {
		dst[n] = stat.Phasor(phase)
		phase += 2 * math.Pi * deviation * (math.Abs(4*(float64(n)+0.5)/period-2) - 1)
	}
	for n := period; n < len(dst); n += period {
		copy(dst[n:], dst[:period])
	}
}
