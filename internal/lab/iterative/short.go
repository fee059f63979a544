package iterative

import "github.com/ofdmlink/ofdmlink/internal/lab/experiment"

// ShortFrames shows what keeps Dinis's receiver from perfect knowledge in a short frame, by one change at a time.
func ShortFrames() experiment.Experiment {
	receivers := func(blocks int, pilotPower float64) []system {
		changed := func(name, note string, change func(s *system)) system {
			s := dinis(name, blocks, pilotPower)
			s.note = note
			change(&s)
			return s
		}
		return []system{
			dinisPerfect(blocks), dinis("paper", blocks, pilotPower),
			changed("16-passes", "in place of 4.", func(s *system) { s.Passes = 16 }),
			changed("double-pilots", "twice the pilots' power.", func(s *system) { s.PilotPower = min(2*pilotPower, strongestPilots) }),
			changed("32-taps", "the estimate is cut to the channel's length, in place of the prefix's 64.",
				func(s *system) { s.Taps = len(dinisPaths) }),
		}
	}
	return onFrames(experiment.Experiment{
		Name: "implicit-short-frames", Title: "Implicit pilots: what a short frame loses", Y: bitErrorAxis,
		Full:  experiment.Plan{X: experiment.Steps(2.5, 0.5, 6), Trials: 2000, Errors: 60},
		Quick: experiment.Plan{X: experiment.Steps(3, 1, 6), Trials: 300, Errors: 20},
	}, "2", "1/4", receivers, (*experiment.Trial).Bits)
}

// strongestPilots is the most power that the receiver takes.
const strongestPilots = 2
