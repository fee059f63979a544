package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
)

const (
	maxImpulseTaps = 1024
	// maxImpulseSpan, in samples of the stream, has room for a narrow profile's responses in a dongle's stream.
	maxImpulseSpan = 1 << 14
)

// Impulses is a series of impulse responses that a channel plays back, one for each
// burst. They are scaled together to a mean gain of 1 over the 85% of Bandwidth that
// the signal fills, so one that is weaker than the others is a fade. Channels may share it.
type Impulses struct {
	rows [][]complex64
	rate float64
	// correlation is the rows' mean autocorrelation from lag 0 on, which gives their gain in any band.
	correlation []complex128
}

// NewImpulses takes rows of equally many taps, and keeps them. There are rate taps
// to the second; 0 means the channel's Bandwidth. It leaves out the rows that are all
// zero, and the taps at either end that are zero in every row.
func NewImpulses(rows [][]complex64, rate float64) (*Impulses, error) {
	if !(rate == 0 || rate >= 1 && rate <= 1e9) {
		return nil, fmt.Errorf("the rate of the taps is %s: it must be from 1 to 1G", si.Format(rate))
	}
	m, first, end := &Impulses{rate: rate}, math.MaxInt, 0
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("row %d has %d taps and row 0 has %d: pad them with zeros", i, len(row), len(rows[0]))
		}
		if slices.ContainsFunc(row, func(tap complex64) bool { return !within(tap, maxSample) }) {
			return nil, fmt.Errorf("row %d has a tap that is NaN, infinite or beyond ±1e12: leave that row out", i)
		}
		if from, to := support(row); from < to {
			m.rows, first, end = append(m.rows, row), min(first, from), max(end, to)
		}
	}
	if len(m.rows) == 0 {
		return nil, errors.New("there is no impulse response: at least one row must have a tap that is not zero")
	}
	if end-first > maxImpulseTaps {
		return nil, fmt.Errorf("a response has %d taps, and may have %d: is each response a row?", end-first, maxImpulseTaps)
	}
	for i, row := range m.rows {
		m.rows[i] = row[first:end]
	}
	m.correlate()
	return m, nil
}

// support is the range outside which a row is zero.
func support(row []complex64) (from, to int) {
	for to = len(row); to > 0 && row[to-1] == 0; {
		to--
	}
	for from < to && row[from] == 0 {
		from++
	}
	return from, to
}

func (m *Impulses) correlate() {
	taps := len(m.rows[0])
	m.correlation = make([]complex128, taps)
	for _, row := range m.rows {
		for lag := range taps {
			m.correlation[lag] += complex128(vec.Dot(row[lag:], row)) / complex(float64(len(m.rows)), 0)
		}
	}
}

// tapRate is the rate of the taps in a resolved configuration.
func (m *Impulses) tapRate(cfg Config) float64 { return cmp.Or(m.rate, cfg.Bandwidth) }

// gain is the mean of |H(f)|² over the rows and over the signal's band, where the taps cover that.
func (m *Impulses) gain(cfg Config) float64 {
	band := occupiedShare * cfg.Bandwidth / m.tapRate(cfg)
	gain := cmplx.Abs(m.correlation[0])
	for lag := 1; lag < len(m.correlation); lag++ {
		gain += 2 * real(m.correlation[lag]) * window.Sinc(band*float64(lag), 1)
	}
	return gain
}

// profile has a path for each tap.
func (m *Impulses) profile(cfg Config) fading.Profile {
	return fading.Uniform(len(m.correlation)).Sampled(cfg.Rate / m.tapRate(cfg))
}

// check takes a configuration that is otherwise valid.
func (m *Impulses) check(cfg Config) error {
	switch rate := m.tapRate(cfg); {
	case len(m.rows) == 0:
		return errors.New("the channel's Impulses are empty: get them from NewImpulses")
	case rate < occupiedShare*cfg.Bandwidth:
		return fmt.Errorf("impulse responses at %sS/s do not cover a signal that is %sHz wide: play them to a narrower profile",
			si.Format(rate), si.Format(occupiedShare*cfg.Bandwidth))
	case float64(len(m.correlation)-1)*cfg.Rate/rate > maxImpulseSpan:
		return fmt.Errorf("the impulse responses last more than %d samples of the stream: use a lower sample rate", maxImpulseSpan)
	case !(m.gain(cfg) > 1e-30):
		return errors.New("the impulse responses let nothing through in the signal's band: scale them up")
	}
	return nil
}

// play gives every link the next burst's response.
func (m *multipath) play() {
	rows := m.cfg.Impulses.rows
	row := rows[m.played%len(rows)]
	if m.played++; m.cfg.ShuffleImpulses {
		row = rows[m.rng.IntN(len(rows))]
	}
	scale := math.Sqrt(float64(m.cfg.RxAntennas) / float64(len(m.links)) / m.cfg.Impulses.gain(m.cfg))
	for i := range m.links {
		copy(m.links[i].gains, row)
		m.setKernel(&m.links[i], scale)
	}
}
