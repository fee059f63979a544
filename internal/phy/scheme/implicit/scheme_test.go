package implicit_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// loop wires a modulator straight to a demodulator.
type loop struct {
	modulator   scheme.Modulator
	demodulator scheme.Demodulator
	streams     [][]byte
	payloads    [][]complex64 // within the burst
	burst       scheme.Burst
	result      scheme.Result
}

func newLoop(name, mcs string, lengths []int, settings ...profile.Setting) *loop {
	s, rng := scheme.Checked(profile.Load(name, settings)).Scheme, random.New(1)
	l := &loop{modulator: s.NewModulator(), demodulator: s.NewDemodulator()}
	l.burst.Header.MCS, l.burst.Detail = scheme.Checked(framing.ParseMCS(mcs)), true
	for _, n := range lengths {
		l.streams = append(l.streams, make([]byte, n))
		rng.Bytes(l.streams[len(l.streams)-1])
		l.burst.Header.Length = max(l.burst.Header.Length, n)
	}
	n := s.Samples(l.burst.Header)
	for range s.Antennas() {
		samples := make([]complex64, scheme.Margin+n+scheme.EndMargin(n))
		l.burst.Samples, l.payloads = append(l.burst.Samples, samples), append(l.payloads, samples[scheme.Margin:][:n])
	}
	l.result.Streams = make([]scheme.Stream, s.Streams(l.burst.Header.MCS))
	return l
}

func (l *loop) send()    { l.modulator.Modulate(l.payloads, l.burst.Header, l.streams) }
func (l *loop) receive() { l.demodulator.Demodulate(&l.result, &l.burst) }

func (l *loop) expect(t *testing.T) {
	t.Helper()
	for s, got := range l.result.Streams {
		if !got.OK || !bytes.Equal(got.Data, l.streams[s]) {
			t.Errorf("stream %d: %d bytes sent, %d received, CRC %v", s, len(l.streams[s]), len(got.Data), got.OK)
		}
	}
}

func TestEachStreamKeepsItsOwnLength(t *testing.T) {
	for _, name := range []string{"hierarchical", "mimo"} {
		for _, lengths := range [][]int{{700, 0, 0}, {0, 0, 1}, {1, 4096, 300}, {763, 762, 764}} {
			l := newLoop(name, "64qam-2/3", lengths)
			l.send()
			l.receive()
			l.expect(t)
		}
	}
}

func TestPayloadsHaveUnitPower(t *testing.T) {
	for _, l := range []*loop{
		newLoop("implicit", "qpsk-1/2", []int{1}), newLoop("implicit", "256qam-7/8", []int{4096}),
		newLoop("implicit", "qpsk-1/2", []int{1000}, profile.Setting{Key: "pilot_block_step", Value: "3"}),
		newLoop("mimo", "16qam-1/2", []int{1000, 0}, profile.Setting{Key: "antennas", Value: "3"}),
	} {
		l.send()
		var power float32
		for _, x := range l.payloads {
			power += vec.Energy(x) / float32(len(x))
		}
		if math.Abs(float64(power)-1) > 0.06 {
			t.Errorf("%+v: power %v", l.burst.Header, power)
		}
	}
}

func TestNoAllocationPerFrame(t *testing.T) {
	for _, l := range []*loop{
		newLoop("implicit", "64qam-3/4", []int{1000}),
		newLoop("hierarchical", "16qam-1/2", []int{300, 200}),
		newLoop("mimo", "16qam-1/2", []int{300, 200}, profile.Setting{Key: "detector", Value: "ml,ic"}),
		newLoop("mimo", "16qam-1/2", []int{300, 200}, profile.Setting{Key: "estimator", Value: "average"}),
	} {
		if n := testing.AllocsPerRun(2, func() { l.send(); l.receive() }); n != 0 {
			t.Errorf("%+v: %v allocations", l.burst.Header, n)
		}
		l.expect(t)
	}
}

func TestSilenceAndNoiseGiveFiniteFiguresAndLeaveNoTrace(t *testing.T) {
	for name, lengths := range map[string][]int{"implicit": {500}, "mimo": {500, 9}} {
		l, fresh := newLoop(name, "16qam-1/2", lengths), newLoop(name, "16qam-1/2", lengths)
		for _, noise := range []float64{0, 1} {
			for _, x := range l.burst.Samples {
				random.New(2).AddNoise(x, noise)
			}
			l.receive()
			r := &l.result
			sum := math.Log(r.SNR) + r.CFO + r.Clock + float64(vec.Energy(r.Constellation)+vec.Energy(r.Response))
			if r.Streams[0].OK || math.IsNaN(sum) || math.IsInf(sum, 0) {
				t.Errorf("noise %v: OK %v, SNR %v, CFO %v, clock %v", noise, r.Streams[0].OK, r.SNR, r.CFO, r.Clock)
			}
		}
		l.burst, l.payloads = fresh.burst, fresh.payloads
		l.send()
		l.receive()
		l.expect(t)
		if fresh.receive(); fresh.result.SNR != l.result.SNR {
			t.Errorf("the SNR is %v after other frames, and %v without", l.result.SNR, fresh.result.SNR)
		}
	}
}

func TestDetailShowsTheSymbolsWithoutPilots(t *testing.T) {
	for _, name := range []string{"implicit", "mimo"} {
		l := newLoop(name, "qpsk-1/2", []int{300})
		l.send()
		l.receive()
		if len(l.result.Constellation) != scheme.ConstellationPoints || len(l.result.Response) != 864 {
			t.Fatalf("%s: %d symbols and %d gains", name, len(l.result.Constellation), len(l.result.Response))
		}
		for _, x := range l.result.Constellation {
			if math.Hypot(math.Abs(float64(real(x)))-math.Sqrt(0.5), math.Abs(float64(imag(x)))-math.Sqrt(0.5)) > 0.05 {
				t.Fatalf("%s: %v is no QPSK symbol", name, x)
			}
		}
	}
}
