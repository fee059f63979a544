package sim

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

const (
	// maxSample bounds a usable component, so that powers fit a float32.
	maxSample = 1e12
	// idleLevel bounds the constant that stands for zero in an 8-bit file.
	idleLevel = 1.01 / 127
	// gapSamples is the shortest silence, at the waveform's rate, that ends a burst.
	gapSamples = 64
	// longestGap, in seconds, ends a burst of however slow a waveform.
	longestGap = 1e-3
)

// zeroInvalid replaces the samples that no transmitter could send, and counts them.
func zeroInvalid(samples []complex64) (count int64) {
	if vec.Energy(samples) <= maxSample*maxSample {
		return 0
	}
	for i, v := range samples {
		if !within(v, maxSample) {
			samples[i] = 0
			count++
		}
	}
	return count
}

func within(v complex64, limit float32) bool {
	return real(v) <= limit && real(v) >= -limit && imag(v) <= limit && imag(v) >= -limit
}

// burstFinder cuts a stream into bursts and silence without looking ahead: a
// burst includes the gap that showed it to be over. Silence is zero, or any
// constant as small as the idle level of an 8-bit file.
type burstFinder struct {
	antennas int
	gap      int
	active   bool
	quiet    int // idle instants at the end of what was seen
	last     [maxAntennas]complex64
	started  bool
}

// run is a stretch of the stream that lies all in one burst or all in silence.
type run struct {
	samples []complex64
	active  bool
	first   bool // a burst begins with it
}

// next returns the run at the start of src, which must not be empty.
func (f *burstFinder) next(src []complex64) run {
	if !f.started {
		copy(f.last[:], src[:f.antennas])
		f.started = true
	}
	if f.active {
		return run{samples: f.remember(src[:f.burstLength(src)]), active: true}
	}
	if n := f.silenceLength(src); n > 0 {
		return run{samples: f.remember(src[:n])}
	}
	f.active, f.quiet = true, 0
	return run{samples: f.remember(src[:f.burstLength(src)]), active: true, first: true}
}

func (f *burstFinder) remember(samples []complex64) []complex64 {
	copy(f.last[:], samples[len(samples)-f.antennas:])
	return samples
}

// idle tells whether src[i] is silence.
func (f *burstFinder) idle(src []complex64, i int) bool {
	v := src[i]
	if i < f.antennas {
		return v == 0 || v == f.last[i] && within(v, idleLevel)
	}
	return v == 0 || v == src[i-f.antennas] && within(v, idleLevel)
}

func (f *burstFinder) silenceLength(src []complex64) int {
	for i := range src {
		if !f.idle(src, i) {
			return i - i%f.antennas
		}
	}
	return len(src)
}

// burstLength returns how much of src the current burst takes. It looks
// backwards from the earliest place where a gap could be complete, so inside a
// burst it reads one sample per gap.
func (f *burstFinder) burstLength(src []complex64) int {
	n := len(src) / f.antennas
	for seen := 0; seen < n; {
		end := min(seen+f.gap-f.quiet, n)
		f.quiet += end - seen
		for i := end*f.antennas - 1; i >= seen*f.antennas; i-- {
			if !f.idle(src, i) {
				f.quiet = end - 1 - i/f.antennas
				break
			}
		}
		seen = end
		if f.quiet == f.gap {
			f.active = false
			return seen * f.antennas
		}
	}
	return len(src)
}

// The look-ahead of the power meter, in samples at the waveform's rate.
const (
	// meterLeast is the least signal to judge by: a click is not a burst.
	meterLeast = 256
	// meterMost is the most that is held back from the first sample of signal on.
	meterMost = 1 << 16
	// meterWait is the most leading silence that is held back.
	meterWait = 1 << 18
	// meterLimit bounds each look-ahead in samples of the stream, whatever its rate.
	meterLimit = 1 << 22
)

// nominalPower stands in for the signal's power until there is a signal.
const nominalPower = 0.25 * 0.25

// powerMeter holds back the start of a stream until it knows the power of the
// first burst, so that the noise before the burst has the right level too.
type powerMeter struct {
	finder            burstFinder
	least, most, wait int // interleaved samples

	held    []complex64
	silence int // samples before the first signal
	span    int // samples from the first signal on
	energy  float64
	signal  int // samples behind energy
}

func newPowerMeter(finder burstFinder, oversampling float64) *powerMeter {
	samples := func(n float64) int { return int(min(math.Ceil(n*oversampling), meterLimit)) * finder.antennas }
	return &powerMeter{finder: finder, least: samples(meterLeast), most: samples(meterMost), wait: samples(meterWait)}
}

// add takes a block, and tells whether the measurement is complete.
func (m *powerMeter) add(block []complex64) bool {
	m.held = append(m.held, block...)
	for len(block) > 0 {
		r := m.finder.next(block)
		block = block[len(r.samples):]
		if !r.active && m.span == 0 {
			m.silence += len(r.samples)
			continue
		}
		m.span += len(r.samples)
		if r.active && m.measure(r.samples) {
			return true
		}
	}
	if m.span < m.most {
		return false
	}
	if m.signal >= m.least {
		return true
	}
	// Only clicks so far: count them as silence and start again.
	m.silence, m.span, m.energy, m.signal = m.silence+m.span, 0, 0, 0
	return false
}

// measure takes a run of a burst, and tells whether it ends one that is long enough.
func (m *powerMeter) measure(samples []complex64) bool {
	for _, v := range samples {
		m.energy += float64(real(v))*float64(real(v)) + float64(imag(v))*float64(imag(v))
	}
	m.signal += len(samples)
	if m.finder.active {
		return false
	}
	m.signal -= m.finder.gap * m.finder.antennas
	return m.signal >= m.least
}

// gaveUp tells that all that is held is silence, and too much to hold.
func (m *powerMeter) gaveUp() bool { return m.span == 0 && m.silence >= m.wait }

// power returns the mean power within the bursts so far.
func (m *powerMeter) power() float64 {
	n := m.signal
	if m.finder.active {
		n -= m.finder.quiet * m.finder.antennas
	}
	if n <= 0 || m.energy == 0 {
		return nominalPower
	}
	return m.energy / float64(n)
}
