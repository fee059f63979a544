package survey

import (
	"maps"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
)

const (
	// A mode is recommended only if it delivers enough of its frames, also with margin dB less.
	enough = 0.9
	margin = sweep.LevelStep
)

// advice is a mode to use, with what speaks for it.
type advice struct {
	modeName
	// A sweep's evidence is the frames that were sent at depth dB under the full level or above. Else it is empty.
	evidence count
	depth    int
	// rate is the bits per second of burst that the evidence promises.
	rate, bitRate float64
}

// advise returns the mode that a sweep has shown to carry the most. It reports false if none was reliable.
func (l *sweepLog) advise() (best advice, ok bool) {
	const fewest = 2
	for _, step := range l.steps {
		var pooled count
		for level, c := range step.levels {
			// What arrives weaker would have arrived at the full level too.
			pooled = pooled.plus(c)
			if c.frames == 0 || level*sweep.LevelStep < margin || pooled.frames < fewest || pooled.share() < enough {
				continue
			}
			if rate := step.bitRate * pooled.atLeast(); rate > best.rate {
				best = advice{step.modeName, pooled, level * sweep.LevelStep, rate, step.bitRate}
			}
		}
	}
	return best, best.rate > 0
}

// atLeast is the lower end of Wilson's interval of 90%, so that a few lucky frames prove little.
func (c count) atLeast() float64 {
	const z = 1.645
	n, p := float64(c.frames), c.share()
	return (p + z*z/(2*n) - z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))) / (1 + z*z/n)
}

// adviseBySimulation returns a profile's fastest MCS whose simulated curve clears an SNR with room for echoes.
func adviseBySimulation(profile string, snr float64) (best advice, ok bool) {
	const echoes = 2 // dB
	for _, mcs := range framing.AllMCS() {
		name := modeName{profile, mcs.String()}
		if c, known := simulated()[name]; known && c.clear()+margin+echoes <= snr && mcs.Efficiency() > best.rate {
			best = advice{modeName: name, rate: mcs.Efficiency()}
		}
	}
	return best, best.rate > 0
}

// quantile is the SNR under which a share of some rows' frames lie.
func quantile(rows map[int]count, share float64) float64 {
	var total, below int64
	for _, c := range rows {
		total += c.frames
	}
	for _, snr := range slices.Sorted(maps.Keys(rows)) {
		if below += rows[snr].frames; float64(below) >= share*float64(total) {
			return float64(snr)
		}
	}
	return lowestSNR
}
