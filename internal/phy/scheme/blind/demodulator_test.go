package blind

import (
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/schemetest"
)

// The echoes turn by more than half a cycle over the eight blocks of the first start, which blurs them.
func TestTheSecondStartCatchesAChannelThatMoves(t *testing.T) {
	const cyclesPerBlock, frames = 0.07, 6
	shape := cp.Waveform{Carriers: 256, Used: 216, Prefix: 40}
	s := scheme.Checked(New(Config{Waveform{shape, true, true}, Methods{Taps: 41, Start: "square", Iterations: 8}}))
	shift := cyclesPerBlock / float64(shape.Period())
	link := schemetest.Link{
		MCS: "bpsk-1/2", Length: 200, SNR: 20, Spread: 11,
		Paths: []schemetest.Path{{Gain: 0.7}, {Delay: 4, Gain: 0.5, Shift: shift}, {Delay: 11, Gain: 0.5i, Shift: -shift}},
	}
	if lost := link.Lost(s, frames); lost > 0 {
		t.Errorf("%d of %d frames are lost", lost, frames)
	}
}
