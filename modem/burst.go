package modem

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/kernel/window"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/short"
)

const (
	// burstRMS leaves 12 dB to full scale, which keeps an 8-bit converter's
	// rounding noise 37 dB down.
	burstRMS = 0.25
	// peakLimit, in multiples of the RMS, clips one sample in 30000. What the
	// filter then adds still fits full scale.
	peakLimit = 3.2
	// ramp is the number of samples by which the filter lengthens each end of a burst.
	ramp = 12
)

// bandFilter takes the sidelobes of the blocks' edges out of the neighbouring
// channels, and sets the level.
var bandFilter = func() []float32 {
	const cutoff = 0.452
	taps := make([]float32, 2*ramp+1)
	for n := range taps {
		t := float64(n - ramp)
		taps[n] = float32(burstRMS * window.Sinc(t, 2*cutoff) * window.Cosine(t, ramp+1))
	}
	return taps
}()

// burstLen is the number of samples in a burst at the waveform's rate.
func burstLen(p *profile.Profile, h framing.Header) int {
	return p.Head.Len(h.MCS) + p.PayloadLen(h) + 2*ramp
}

// burstMaker makes whole bursts at the waveform's rate.
type burstMaker struct {
	profile   *profile.Profile
	head      *acquire.Writer
	modulator scheme.Modulator
	short     scheme.Modulator
	booster   booster
	leadIn    int // samples before each burst
	// One slice for each antenna:
	raw, payload, filtered [][]complex64
}

func newBurstMaker(p *profile.Profile, leadIn int) *burstMaker {
	s := p.Scheme
	return &burstMaker{
		profile: p, head: p.Head.NewWriter(), modulator: s.NewModulator(), short: short.Scheme{}.NewModulator(), leadIn: leadIn,
		raw:      make([][]complex64, s.Antennas()),
		payload:  make([][]complex64, s.Antennas()),
		filtered: make([][]complex64, s.Antennas()),
	}
}

// make returns each antenna's samples, valid until the next call. Only the
// first antenna sends the preamble and the header.
func (m *burstMaker) make(h framing.Header, streams [][]byte, boost Boost) [][]complex64 {
	n, head := m.leadIn+burstLen(m.profile, h), 2*ramp+m.leadIn
	start := head + m.head.Len(h.MCS)
	for a := range m.raw {
		m.raw[a] = scratch.Resize(m.raw[a], n+2*ramp)
		m.payload[a] = m.raw[a][start:n]
		clear(m.raw[a][:start])
		clear(m.raw[a][n:])
		writeLeadIn(m.raw[a][2*ramp : head])
	}
	m.head.Write(m.raw[0][head:], h)
	if m.profile.Short(h) {
		m.short.Modulate(m.payload, h, streams)
	} else {
		m.modulator.Modulate(m.payload, h, streams)
	}
	if boost > 0 {
		amplify(m.raw, m.raw[0][head:][:m.head.PreambleLen()], m.payload[0], boost)
	}
	for a, raw := range m.raw {
		m.filtered[a] = scratch.Resize(m.filtered[a], n)
		if boost > 0 {
			m.booster.shape(m.filtered[a], raw)
			continue
		}
		vec.Limit(raw, raw, peakLimit)
		vec.FIR(m.filtered[a], raw, bandFilter)
	}
	return m.filtered
}
