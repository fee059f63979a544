// Package schemetest passes a scheme's payloads through channels that are
// written out in closed form, so that a test knows the truth.
package schemetest

import (
	"bytes"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Path is one way from the transmitter to the receiver.
type Path struct {
	Delay int // in samples after the place where the burst says that the payload begins
	Gain  complex128
	Shift float64 // in cycles per sample
}

// Link is a mode and a channel, on one antenna and with one stream.
type Link struct {
	MCS    string
	Length int
	Paths  []Path
	Spread int     // what the burst claims, rightly or not
	SNR    float64 // in dB, for paths of unit power in all
	Clock  float64 // the share by which the transmitter's is the faster
}

// Run sends a random payload, and reports whether it arrived byte for byte.
func (l Link) Run(s scheme.Scheme, seed uint64) (result scheme.Result, arrived bool) {
	burst, payload := l.Burst(s, seed)
	burst.Detail, result.Streams = true, make([]scheme.Stream, 1)
	s.NewDemodulator().Demodulate(&result, burst)
	return result, result.Streams[0].OK && bytes.Equal(result.Streams[0].Data, payload)
}

// Burst returns a random payload, and what arrives of it.
func (l Link) Burst(s scheme.Scheme, seed uint64) (*scheme.Burst, []byte) {
	rng, payload := random.New(seed), make([]byte, l.Length)
	rng.Bytes(payload)
	h := framing.Header{Version: framing.Version1, MCS: scheme.Checked(framing.ParseMCS(l.MCS)), Length: l.Length}
	sent := make([]complex64, s.Samples(h))
	s.NewModulator().Modulate([][]complex64{sent}, h, [][]byte{payload})

	heard := make([]complex64, scheme.Margin+len(sent)+scheme.EndMargin(len(sent)))
	for _, p := range l.Paths {
		gain, turn := p.Gain, cmplx.Rect(1, 2*math.Pi*p.Shift)
		for n, x := range sent {
			heard[scheme.Margin+p.Delay+n] += x * complex64(gain)
			gain *= turn
		}
	}
	if l.Clock != 0 {
		padded := slices.Concat(heard, make([]complex64, scheme.EndMargin(len(sent))))
		resample.Retime(heard[scheme.Margin/2:], padded, scheme.Margin/2*(1-l.Clock), 1+l.Clock)
	}
	rng.AddNoise(heard, decibel.Power(-l.SNR))

	return &scheme.Burst{Header: h, Samples: [][]complex64{heard}, Spread: l.Spread}, payload
}

// Lost counts the payloads that do not arrive, out of so many.
func (l Link) Lost(s scheme.Scheme, frames int) (lost int) {
	for seed := range uint64(frames) {
		if _, arrived := l.Run(s, seed); !arrived {
			lost++
		}
	}
	return lost
}
