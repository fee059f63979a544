package ksp

import (
	"bytes"
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/schemetest"
)

// The full pass would hide a fault in the quick one, which would then only cost time.
func TestTheQuickPassAloneDecodesAndMeasures(t *testing.T) {
	s := scheme.Checked(New(liveConfig()))
	for name, c := range map[string]struct {
		link   schemetest.Link
		shift  float64
		turned bool
	}{
		"small offsets":    {schemetest.Link{MCS: "qpsk-1/2", Length: 1000, SNR: 12, Clock: 60e-6}, 1.2e-5, true},
		"the other way":    {schemetest.Link{MCS: "16qam-3/4", Length: 3000, SNR: 19, Clock: -20e-6}, -8e-6, true},
		"a dense alphabet": {schemetest.Link{MCS: "64qam-3/4", Length: 4096, SNR: 28, Clock: 100e-6}, 1e-5, false},
		"a long slide":     {schemetest.Link{MCS: "bpsk-1/3", Length: 4096, SNR: 8, Clock: 120e-6}, 0, false},
		"a large offset":   {schemetest.Link{MCS: "qpsk-1/2", Length: 1000, SNR: 25}, 6e-5, false},
	} {
		c.link.Paths, c.link.Spread = []schemetest.Path{{Gain: 0.96, Shift: c.shift}, {Delay: 9, Gain: 0.28i, Shift: c.shift}}, 9
		burst, payload := c.link.Burst(s, 1)
		d, result := s.newDemodulator(), scheme.Result{Streams: make([]scheme.Stream, 1)}
		if d.begin(burst); !d.decodeQuickly(&result) || !bytes.Equal(result.Streams[0].Data, payload) {
			t.Errorf("%s: the payload is lost", name)
			continue
		}
		if c.turned && d.rx.channel.Rows > 1 {
			t.Errorf("%s: the channel still seems to move", name)
		}
		if snr := decibel.Of(result.SNR); math.Abs(snr-c.link.SNR) > 0.7 || d.turningSuffices() != c.turned {
			t.Errorf("%s: the SNR reads %.1f dB, and turning suffices: %v", name, snr, d.turningSuffices())
		}
	}
}

// A loud guard drowns the data unless it is taken out.
func TestTheQuickPassRemovesTheGuard(t *testing.T) {
	c := liveConfig()
	c.GuardPower = 4
	s := scheme.Checked(New(c))
	burst, _ := schemetest.Link{MCS: "256qam-3/4", Length: 4096, SNR: 32, Paths: []schemetest.Path{{Gain: 1}}}.Burst(s, 1)
	d := s.newDemodulator()
	if d.begin(burst); !d.decodeQuickly(&scheme.Result{Streams: make([]scheme.Stream, 1)}) {
		t.Error("the payload is lost")
	}
}
