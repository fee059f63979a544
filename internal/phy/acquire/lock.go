package acquire

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

const (
	// The second chirp, and both together, must correlate this many times more
	// strongly than noise. Noise gets through a few times an hour.
	secondThreshold = 9
	pairThreshold   = 32

	// pathThreshold is the power over the noise at which an echo counts for timing.
	pathThreshold = 9
	// pathFloor leaves out the sidelobes of the strongest path.
	pathFloor = 0.01
)

// lock is what the preamble tells about a burst. Positions count from the candidate.
type lock struct {
	peak        int // the rising chirp's, as received
	strongest   int // where the preamble starts by the strongest path
	first, last int // the same by the earliest and the latest
	cfo         float64
	inverted    bool
}

// guess is a reading of a preamble. Each is tried when the one before gave no header.
type guess int

const (
	likeliest guess = iota
	otherOffset
	// On a channel that passes mainly the band's edges, the start of the rising
	// chirp can pass for the end of a falling one.
	otherSpectrum
)

// locker confirms candidates and measures their delay, carrier offset and channel.
type locker struct {
	*Head
	up, down        *correlator
	window, pattern []complex64
	powers          []float32

	match, mirrorMatch match
	// taps is the channel around the strongest path, in phase with the middle of the first chirp.
	taps []complex64
}

func (h *Head) newLocker() *locker {
	size, paths, shifts := 2*h.profileMiddle()+h.chirpLen, 2*h.reach+1, 2*h.matchMiddle()+1
	return &locker{
		Head: h, up: newCorrelator(h.rising, size), down: newCorrelator(h.falling, size),
		window: make([]complex64, h.lockBefore()+h.lockAfter()), powers: make([]float32, 2*h.profileMiddle()+1),
		pattern: make([]complex64, paths), taps: make([]complex64, paths),
		match: match{values: make([]complex64, shifts)}, mirrorMatch: match{values: make([]complex64, shifts)},
	}
}

// confirm looks at x[lockBefore], where a rising chirp may begin.
func (l *locker) confirm(x []complex64, g guess) (lock, bool) {
	x = x[:len(l.window)]
	level := stat.Sqrt(vec.Energy(x[l.lockBefore():][:l.chirpLen]) / float32(l.chirpLen))
	vec.Scale(l.window, x, complex(1/level, 0))
	// A much stronger burst just before must not drown the early paths.
	vec.Limit(l.window, l.window, 4)

	top, strength, allPaths := l.takePattern()
	k := lock{peak: top - l.lockBefore()}
	match, second := &l.match, l.findSecond(&l.match, top+l.chirpLen)
	// A mirrored spectrum swaps the chirps, so the falling one comes first.
	if mirrored := l.findSecond(&l.mirrorMatch, top-l.chirpLen); (mirrored > second) != (g == otherSpectrum) {
		k.inverted, match, second = true, &l.mirrorMatch, mirrored
	}
	// A second chirp far stronger than the first is a real one paired with noise.
	alike := second < 3*allPaths+pairThreshold/2
	if confirmed := alike && second > secondThreshold && strength+second > pairThreshold; !confirmed {
		return lock{}, false
	}
	shift, other := match.shifts()
	if g == otherOffset {
		shift = other
	}
	if k.inverted {
		vec.Conj(l.window, l.window)
		top, shift = top-l.chirpLen+int(math.Round(shift)), -shift
	}
	k.strongest = top + int(math.Round(shift/2)) - l.lockBefore()
	k.cfo = shift * l.chirpRate() / 2
	l.measure(&k)
	return k, true
}

func (l *locker) profile(c *correlator, position int) []complex64 {
	return c.correlate(l.window[position-l.profileMiddle():])
}

// noiseAt is the correlation power that noise as strong as the samples at position would give.
func (l *locker) noiseAt(position int) float32 {
	return vec.Energy(l.window[position:][:l.chirpLen]) + 1e-6
}

// takePattern keeps the paths around the rising chirp's peak, and returns where
// that is, its strength, and that of all the paths.
func (l *locker) takePattern() (top int, strength, allPaths float32) {
	lags := l.profile(l.up, l.lockBefore())
	vec.Power(l.powers, lags)
	offset := stat.ArgMax(l.powers[l.profileMiddle():][:l.lockLook()+1])
	noise := l.noiseAt(l.lockBefore() + offset)
	for i := range l.pattern {
		lag := l.profileMiddle() + offset - l.reach + i
		l.pattern[i] = wiener(lags[lag], l.powers[lag], 4*noise)
		if l.pattern[i] != 0 {
			allPaths += l.powers[lag] / noise
		}
	}
	return l.lockBefore() + offset, l.powers[l.profileMiddle()+offset] / noise, allPaths
}

// findSecond looks for the same paths in a falling chirp near position, and returns how strong they are.
func (l *locker) findSecond(m *match, position int) (strength float32) {
	lags := l.profile(l.down, position)
	first, paths := trimZeros(l.pattern)
	vec.Correlate(m.values, lags[l.profileMiddle()-l.reach-l.matchMiddle()+first:], paths)
	powers := l.powers[:2*l.maxShift()+1]
	vec.Power(powers, m.values[l.matchMiddle()-l.maxShift():])
	m.shift = stat.ArgMax(powers) - l.maxShift()
	peak := powers[m.shift+l.maxShift()]
	strength = peak / (vec.Energy(l.pattern) * l.noiseAt(position+m.shift))
	if strength > secondThreshold {
		// Coloured noise, such as a narrow signal, matches its own pattern better than white noise would.
		strength = min(strength, peak/(0.8*stat.Typical(powers, 4)))
	}
	return strength
}

// trimZeros returns x without the zeros at its ends, and where that begins.
func trimZeros(x []complex64) (first int, rest []complex64) {
	for len(x) > 0 && x[len(x)-1] == 0 {
		x = x[:len(x)-1]
	}
	for first < len(x) && x[first] == 0 {
		first++
	}
	return first, x[first:]
}

// measure takes the rough offset out, and refines it by the phase between the chirps.
func (l *locker) measure(k *lock) {
	start := l.lockBefore() + k.strongest
	step := -2 * math.Pi * k.cfo
	vec.Rotate(l.window, l.window, -step*(float64(start)+float64(l.chirpLen-1)/2), step)
	up, down := l.profile(l.up, start), l.profile(l.down, start+l.chirpLen)

	vec.Power(l.powers, up)
	vec.AddPower(l.powers, down)
	noise := stat.Typical(l.powers, 4)
	var turn complex64
	for lag := l.profileMiddle() - l.reach; lag <= l.profileMiddle()+l.reach; lag++ {
		turn += wiener(down[lag], l.powers[lag], 3*noise) * stat.Conj(up[lag])
	}
	k.cfo += stat.Angle(turn) / (2 * math.Pi * float64(l.chirpLen))

	vec.AddScaled(up, down, stat.Phasor(-stat.Angle(turn)))
	vec.Power(l.powers, up)
	for i := range l.taps {
		lag := l.profileMiddle() - l.reach + i
		l.taps[i] = wiener(up[lag], stat.Smoothed(l.powers, lag), 2.5*noise) * complex(1/float32(l.chirpLen), 0)
	}
	first, last := spread(l.powers[l.profileMiddle()-l.reach:][:len(l.taps)], noise, l.reach)
	k.first, k.last = k.strongest-l.reach+first, k.strongest-l.reach+last
}

// spread returns the first and the last path of the strongest group that is at
// most reach long. It overwrites powers.
func spread(powers []float32, noise float32, reach int) (first, last int) {
	strongest := stat.ArgMax(powers)
	threshold := max(pathThreshold*noise, pathFloor*powers[strongest])
	for i, p := range powers {
		if p < threshold && i != strongest {
			powers[i] = 0
		}
	}
	first, last = strongest, strongest
	var best float32
	for from, p := range powers {
		if p == 0 {
			continue
		}
		var sum float32
		to := from
		for i := from; i <= min(from+reach, len(powers)-1); i++ {
			if powers[i] > 0 {
				sum, to = sum+powers[i], i
			}
		}
		if sum > best {
			best, first, last = sum, from, to
		}
	}
	return first, last
}

// wiener scales x down as its power nears the threshold, and to zero below it.
func wiener(x complex64, power, threshold float32) complex64 {
	if power <= threshold {
		return 0
	}
	gain := 1 - threshold/power
	return complex(real(x)*gain, imag(x)*gain)
}
