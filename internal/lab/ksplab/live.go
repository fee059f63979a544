package ksplab

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
)

const (
	liveCarriers = 864
	// liveBlockBytes is the payload that a block surely holds beside its pilots and the CRC.
	liveBlockBytes = 95
)

// withLive adds the default profile, with a guard and pilots like system 2's. A block has
// the energy that x stands for so many times. adapt makes further changes.
func withLive(e experiment.Experiment, blocks int, units float64, adapt func(l *endtoend.Live)) experiment.Experiment {
	live := endtoend.Live{
		Profile: "ksp", Set: "guard=100,guard_power=1,pilots=84,pilot_power=1,taps=64", MCS: "qpsk-1/2", PacketSize: blocks * liveBlockBytes,
		Paths: fading.Uniform(system2.taps), Doppler: endtoend.Still, Gain: units / float64(system2.carriers+system2.guard),
	}
	adapt(&live)
	note := fmt.Sprintf("Profile ksp, qpsk-1/2, %d bytes in %d blocks of %d used carriers, 84 pilots, a guard of 100.",
		live.PacketSize, blocks, liveCarriers)
	return endtoend.WithLive(e, note, func(map[string]string) endtoend.Live { return live }, "live")
}

// withLiveBER sends the shortest frame that the profile has.
func withLiveBER(e experiment.Experiment) experiment.Experiment {
	return withLive(e, 2, 8*liveBlockBytes, func(*endtoend.Live) {})
}

// withLiveCFO measures the offset that is reported for each burst that is found.
func withLiveCFO(e experiment.Experiment) experiment.Experiment {
	carriers := float64(system2.carriers)
	return withLive(e, cfoBlocks, liveCarriers, func(l *endtoend.Live) {
		l.Offset = maxOffset / carriers
		l.Record = func(t *experiment.Trial, series string, r endtoend.Report, rate float64) {
			if len(r.Frames) > 0 {
				miss := (r.Frames[0].CFO - r.Truth.CFO) / rate * carriers
				t.Value(series, t.X[0], miss*miss)
			}
		}
	})
}
