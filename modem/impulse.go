package modem

import (
	"math"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/sounding"
)

// Path is one way that a burst took to the receiver.
type Path struct {
	// Delay is how long after the earliest path it arrives.
	Delay time.Duration
	Gain  complex64
}

// ImpulseLead is the index in Frame.Impulse of the earliest path. The taps before
// it belong to the pulses of later paths that fall between two samples.
const ImpulseLead = 8

// ImpulseLen is the length of Frame.Impulse for this profile.
func (p *Profile) ImpulseLen() int {
	if p == nil || p.p == nil {
		return 0
	}
	return sounding.Span(p.p.Head) + 2*ImpulseLead
}

// SetImpulse turns Frame's Paths, Impulse and DelaySpread on or off, as SetDetail
// does too. They are off at first, and cost nothing then. It is safe to call at any time.
func (r *Receiver) SetImpulse(on bool) { r.impulse.Store(on) }

// setPaths describes the channel by paths that have unit power in all, or leaves it empty.
func (f *Frame) setPaths(paths []sounding.Path, p *Profile) {
	f.Paths, f.Impulse, f.DelaySpread = f.Paths[:0], f.Impulse[:0], 0
	if len(paths) == 0 {
		return
	}
	f.Impulse = scratch.Resize(f.Impulse, p.ImpulseLen())
	clear(f.Impulse)
	duration := func(samples float64) time.Duration { return time.Duration(math.Round(samples / p.Rate() * 1e9)) }
	var mean, square float64
	for _, path := range paths {
		f.Paths = append(f.Paths, Path{Delay: duration(path.Delay), Gain: path.Gain})
		addPulse(f.Impulse, path)
		power := float64(stat.Power(path.Gain))
		mean, square = mean+power*path.Delay, square+power*path.Delay*path.Delay
	}
	f.DelaySpread = duration(math.Sqrt(max(square-mean*mean, 0)))
}

func addPulse(taps []complex64, path sounding.Path) {
	first := int(math.Ceil(path.Delay))
	for n := first; n < min(first+2*ImpulseLead, len(taps)); n++ {
		t := float64(n-ImpulseLead) - path.Delay
		taps[n] += path.Gain * complex(float32(window.Sinc(t, 1)*window.Cosine(t, ImpulseLead+1)), 0)
	}
}
