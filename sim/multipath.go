package sim

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

const (
	// occupiedShare is the part of Bandwidth over which a burst has unit gain.
	occupiedShare = 0.85
	// maxTurn is how far, in radians, the fastest ray may turn between two
	// impulse responses. Linear interpolation is then good to -50 dB.
	maxTurn = 0.15
)

// link is the channel from one antenna to another.
type link struct {
	tx, rx int
	gains  []complex64 // one per path
	jakes  *fading.Jakes
	// kernel is the impulse response reversed and conjugated, for vec.Correlate.
	kernel []complex64
}

// multipath filters the transmitting antennas' signals into the receiving ones'.
// Its output is fading.Lead samples late.
type multipath struct {
	cfg     Config
	rng     *random.Rand
	profile fading.Profile
	sampler *fading.Sampler
	links   []link
	stride  int        // samples between impulse responses of moving paths
	phasor  complex128 // of the current burst
	now     int64
	played  int // responses of cfg.Impulses

	inputs       [][]complex64 // per antenna: the filter's memory, then a run
	early, later []complex64
	ramp         []float32
}

func newMultipath(cfg Config, rng *random.Rand) *multipath {
	m := &multipath{cfg: cfg, rng: rng, profile: profileOf(cfg), stride: blockSize, phasor: 1}
	m.sampler = fading.NewSampler(m.profile)
	if cfg.Doppler > 0 {
		m.stride = int(min(maxTurn*cfg.Rate/(2*math.Pi*cfg.Doppler), blockSize))
	}
	// Without fading, antennas are wired one to one as far as their numbers allow.
	pairs := min(cfg.TxAntennas, cfg.RxAntennas)
	for rx := range cfg.RxAntennas {
		for tx := range cfg.TxAntennas {
			if cfg.Rayleigh || cfg.Doppler > 0 || rx%pairs == tx%pairs {
				m.links = append(m.links, m.newLink(tx, rx))
			}
		}
	}
	m.inputs = makeLanes(cfg.TxAntennas, m.memory()+blockSize)
	m.early, m.later = make([]complex64, blockSize), make([]complex64, blockSize)
	m.ramp = make([]float32, blockSize)
	return m
}

func profileOf(cfg Config) fading.Profile {
	if cfg.Impulses != nil {
		return cfg.Impulses.profile(cfg)
	}
	if len(cfg.Paths) == 0 {
		return fading.Uniform(1)
	}
	profile := make(fading.Profile, len(cfg.Paths))
	for i, p := range cfg.Paths {
		profile[i] = fading.Path{Delay: p.Delay, Power: decibel.Power(p.Gain)}
	}
	return profile.Normalized().Sampled(cfg.Rate)
}

func (m *multipath) newLink(tx, rx int) link {
	l := link{tx: tx, rx: rx, gains: make([]complex64, len(m.profile)), kernel: make([]complex64, m.sampler.Taps())}
	if m.cfg.Doppler > 0 {
		l.jakes = fading.NewJakes(m.profile, m.cfg.Doppler/m.cfg.Rate, m.rng)
	}
	return l
}

// memory is the number of past samples that an output depends on.
func (m *multipath) memory() int { return m.sampler.Taps() - 1 }

// beginBurst draws what changes from burst to burst.
func (m *multipath) beginBurst() {
	if m.cfg.RandomStart {
		m.phasor = m.rng.Phasor()
		m.sampler.Shift(m.rng.Float64())
	}
	if m.cfg.Impulses != nil {
		m.play()
		return
	}
	if m.cfg.Doppler > 0 {
		for i := range m.links {
			m.move(&m.links[i])
		}
		return
	}
	total := 0.0
	for _, l := range m.links {
		if m.cfg.Rayleigh {
			m.profile.Draw(l.gains, m.rng)
		} else {
			for i, p := range m.profile {
				l.gains[i] = complex(float32(math.Sqrt(p.Power)), 0)
			}
		}
		total += m.profile.PowerGain(l.gains, occupiedShare*m.cfg.Bandwidth/m.cfg.Rate)
	}
	for i := range m.links {
		m.setKernel(&m.links[i], math.Sqrt(float64(m.cfg.RxAntennas)/total))
	}
}

// move brings a Jakes link to the present.
func (m *multipath) move(l *link) {
	l.jakes.At(l.gains, float64(m.now))
	m.setKernel(l, 1/math.Sqrt(float64(m.cfg.TxAntennas)))
}

// setKernel makes a link's filter from its gains, which are taken at the
// signal's own centre frequency.
func (m *multipath) setKernel(l *link, scale float64) {
	for i, p := range m.profile {
		l.gains[i] *= complex64(m.phasor * cmplx.Rect(scale, 2*math.Pi*p.Delay*m.cfg.Offset/m.cfg.Rate))
	}
	m.sampler.Response(l.kernel, l.gains)
	mirror(l.kernel)
}

// mirror turns an impulse response into a kernel, and back.
func mirror(taps []complex64) {
	slices.Reverse(taps)
	vec.Conj(taps, taps)
}

// response returns the present impulse response between two antennas.
func (m *multipath) response(tx, rx int) []complex64 {
	taps := make([]complex64, m.sampler.Taps())
	for _, l := range m.links {
		if l.tx == tx && l.rx == rx {
			copy(taps, l.kernel)
		}
	}
	mirror(taps)
	return taps
}

// process adds a run's echoes to the lanes, from the position at on.
func (m *multipath) process(lanes [][]complex64, at int, r run) {
	n := len(r.samples) / len(m.inputs)
	if !r.active {
		m.now += int64(n)
		return
	}
	if r.first {
		m.beginBurst()
		for _, in := range m.inputs {
			clear(in[:m.memory()])
		}
	}
	deinterleave(m.inputs, m.memory(), r.samples)
	for from := 0; from < n; from += m.stride {
		count := min(m.stride, n-from)
		m.now += int64(count)
		for i := range m.links {
			l := &m.links[i]
			m.filter(lanes[l.rx][at+from:][:count], m.inputs[l.tx][from:], l)
		}
	}
	for _, in := range m.inputs {
		copy(in, in[n:n+m.memory()])
	}
}

// filter adds one link's output to dst. A moving link fades from the response
// it had to that of the present, which is the end of dst.
func (m *multipath) filter(dst, src []complex64, l *link) {
	early, later := m.early[:len(dst)], m.later[:len(dst)]
	vec.Correlate(early, src, l.kernel)
	vec.Add(dst, dst, early)
	if l.jakes == nil {
		return
	}
	m.move(l)
	vec.Correlate(later, src, l.kernel)
	for i := range dst {
		m.ramp[i] = float32(i) / float32(len(dst))
	}
	vec.Sub(later, later, early)
	vec.MulReal(later, later, m.ramp)
	vec.Add(dst, dst, later)
}
