package profile

import (
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Silence and noise take the paths of a frame that fails.
func TestSchemesStayFiniteAndDoNotAllocate(t *testing.T) {
	for _, name := range Names() {
		p := scheme.Checked(Load(name, nil))
		s, h := p.Scheme, framing.Header{MCS: p.MCS, Length: 300}
		n := s.Samples(h)
		length := scheme.Margin + n + scheme.EndMargin(n)
		var sent, clean, silence, noise [][]complex64
		for antenna := range s.Antennas() {
			clean, silence = append(clean, make([]complex64, length)), append(silence, make([]complex64, length))
			noise = append(noise, dsptest.Noise(dsptest.Rand(1), (antenna+1)*length, 1)[antenna*length:])
			sent = append(sent, clean[antenna][scheme.Margin:][:n])
		}
		streams := slices.Repeat([][]byte{make([]byte, h.Length)}, s.Streams(h.MCS))
		modulator, demodulator := s.NewModulator(), s.NewDemodulator()
		burst, result := scheme.Burst{Header: h, Detail: true}, scheme.Result{Streams: make([]scheme.Stream, len(streams))}
		allocations := testing.AllocsPerRun(2, func() {
			modulator.Modulate(sent, h, streams)
			for i, samples := range [...][][]complex64{silence, noise, clean} {
				burst.Samples = samples
				demodulator.Demodulate(&result, &burst)
				if result.Streams[0].OK != (i == 2) || !finite(&result) {
					t.Errorf("%s, burst %d: passed %v, SNR %v, CFO %v, clock %v", name, i, result.Streams[0].OK, result.SNR, result.CFO, result.Clock)
				}
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

// Plain least squares with empty edge carriers overflows on a payload that is not there.
func TestAnEstimateThatOverflowsIsIgnored(t *testing.T) {
	p := scheme.Checked(loadText(t, "carriers = 256\nused_carriers = 129\nguard = 16\ntaps = 17\npilots = 64\nregularise = false"))
	h := framing.Header{MCS: p.MCS, Length: 1000}
	n, demodulator := p.Scheme.Samples(h), p.Scheme.NewDemodulator()
	for _, power := range []float64{0, 1} {
		samples := dsptest.Noise(dsptest.Rand(1), scheme.Margin+n+scheme.EndMargin(n), power)
		result := scheme.Result{Streams: make([]scheme.Stream, 1)}
		demodulator.Demodulate(&result, &scheme.Burst{Header: h, Samples: [][]complex64{samples}})
		if result.Streams[0].OK || !finite(&result) {
			t.Errorf("noise of power %v gives SNR %v, CFO %v, clock %v", power, result.SNR, result.CFO, result.Clock)
		}
	}
}

func finite(r *scheme.Result) bool {
	sum := math.Log(r.SNR) + r.CFO + r.Clock
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}
