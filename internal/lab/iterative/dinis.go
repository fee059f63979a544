package iterative

import (
	"fmt"
	"math/big"
	"strconv"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/implicit"
)

const (
	dinisCarriers = 512
	dinisPrefix   = 64
	crcBytes      = 4
	// maxBlocks is the paper's longest frame.
	maxBlocks = 12

	dinisSetup = "Dinis's system: QPSK with a turbo code of rate 1/2, 64 bytes in each block of 512 carriers, 32 Rayleigh taps."
)

// dinisPaths stands in for the paper's delay profile: 32 taps whose amplitude falls as exp(-l/16).
var dinisPaths = fading.Exponential(32, 8)

// drawSteady gives a channel of unit gain that lasts the frame.
func drawSteady(taps *linalg.Matrix, rng *random.Rand) {
	taps.Resize(1, len(dinisPaths))
	dinisPaths.Draw(taps.Data, rng)
	vec.Scale(taps.Data, taps.Data, complex(1/stat.Sqrt(vec.Energy(taps.Data)), 0))
}

// dinis is the iterative receiver of the paper's section IV. With QPSK at rate
// 1/2, a symbol's energy is that of an information bit.
func dinis(series string, blocks int, pilotPower float64) system {
	return system{
		Config: implicit.Config{
			Waveform: implicit.Waveform{
				Waveform: cp.Waveform{Carriers: dinisCarriers, Used: dinisCarriers, Prefix: dinisPrefix},
				Antennas: 1, PilotPower: pilotPower, CarrierStep: 1, BlockStep: 1, Code: codec.Turbo4,
			},
			Methods: implicit.Methods{Taps: dinisPrefix, Estimator: "average", Feedback: "decoder", Passes: 4, Iterations: 3},
		},
		frame:  implicit.Frame{Blocks: blocks, BitsPerSymbol: 2, Bytes: blocks*dinisCarriers/8 - crcBytes},
		series: []string{series}, draw: drawSteady,
	}
}

// onePass estimates the channel once, and spends all the iterations on that.
func (s system) onePass() system {
	s.Passes, s.Iterations = 1, s.Passes*s.Iterations
	return s
}

// dinisPerfect knows the channel, and so removes the pilots whatever their power.
func dinisPerfect(blocks int) system {
	s := dinis("perfect", blocks, 1).onePass()
	s.perfect = true
	return s
}

// pilotShares gives a system for each pilot power, which is 1 over a share.
func pilotShares(blocks int, shares ...int) (systems []system) {
	for _, share := range shares {
		systems = append(systems, dinis(fmt.Sprintf("pilots-1/%d", share), blocks, 1/float64(share)))
	}
	return systems
}

var dataEbN0 = experiment.Axis{Label: "Eb/N0 of the data (dB)"}

// FER compares the receivers' frame error rates.
func FER() experiment.Experiment {
	receivers := func(blocks int, pilotPower float64) []system {
		return []system{dinisPerfect(blocks), dinis("iterative", blocks, pilotPower), dinis("one-pass", blocks, pilotPower).onePass()}
	}
	e := onFrames(experiment.Experiment{
		Name: "implicit-fer", Title: "Implicit pilots: frame error rate", Y: experiment.Axis{Label: "Frame error rate", Log: true},
		Full:  experiment.Plan{X: experiment.Steps(2, 0.5, 8), Trials: 600, Errors: 100},
		Quick: experiment.Plan{X: experiment.Steps(2, 1, 8), Trials: 100, Errors: 25},
	}, strconv.Itoa(maxBlocks), "1/16", receivers, frameErrors)
	return endtoend.WithLive(e, dinisLiveNote+".", func(options map[string]string) endtoend.Live {
		blocks, pilotPower, _ := parseFrame(options["blocks"], options["pilot-power"]) // the paper's worker has checked them
		live := dinisLive(blocks, pilotPower)
		live.Record = func(t *experiment.Trial, series string, r endtoend.Report, _ float64) {
			t.Count(series, t.X[0], r.Lost(), r.Sent)
		}
		return live
	}, "live")
}

const dinisLiveNote = "Profile implicit, qpsk-1/2, 54 bytes in each block of 432 used carriers, the paper's code and pilots"

// dinisLive is the paper's waveform, as far as it fits the band.
func dinisLive(blocks int, pilotPower float64) endtoend.Live {
	const used = 432
	return endtoend.Live{
		Profile: "implicit", MCS: "qpsk-1/2", PacketSize: blocks*used/8 - crcBytes,
		Set:   fmt.Sprintf("carriers=%d,used_carriers=%d,code=turbo4,pilot_energy=0,pilot_power=%f", dinisCarriers, used, pilotPower),
		Paths: dinisPaths, Rayleigh: true, Gain: (1 + pilotPower) * used / dinisCarriers,
	}
}

// onFrames completes an experiment whose options choose the frame, given their defaults.
func onFrames(
	e experiment.Experiment, blocks, pilotPower string, receivers func(blocks int, pilotPower float64) []system, note recorder,
) experiment.Experiment {
	e.Setup, e.X, e.Series, e.CheckX = dinisSetup, dataEbN0, seriesOf(receivers(maxBlocks, 1)), experiment.Between(-30, 60)
	e.Options = []experiment.Option{
		{Name: "blocks", Default: blocks, Usage: "`number` of blocks in a frame"},
		{Name: "pilot-power", Default: pilotPower, Usage: "the pilots' power as a `fraction` of the data's"},
	}
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		blocks, pilotPower, err := parseFrame(options["blocks"], options["pilot-power"])
		if err != nil {
			return nil, err
		}
		return newWorker(receivers(blocks, pilotPower), note)
	}
	return e
}

func parseFrame(blocksText, powerText string) (blocks int, pilotPower float64, err error) {
	if blocks, err = strconv.Atoi(blocksText); err != nil {
		return 0, 0, fmt.Errorf("--blocks is %q: it must be a whole number", blocksText)
	}
	fraction, ok := new(big.Rat).SetString(powerText)
	if !ok {
		return 0, 0, fmt.Errorf("--pilot-power is %q: give a fraction such as 1/16 or 0.25", powerText)
	}
	pilotPower, _ = fraction.Float64()
	return blocks, pilotPower, scheme.Within("--blocks", blocks, 1, maxBlocks)
}

// OnePass is the paper's figure 3 or, with the pilots' power counted, figure 4.
func OnePass(chargesPilots bool) experiment.Experiment {
	e := experiment.Experiment{
		Name: "implicit-one-pass", Title: "Implicit pilots: one estimate, 12 blocks", Setup: dinisSetup, X: dataEbN0,
		Full:  experiment.Plan{X: experiment.Steps(2, 0.5, 8), Trials: 300, Errors: 40},
		Quick: experiment.Plan{X: experiment.Steps(2, 1, 8), Trials: 60, Errors: 12},
	}
	if chargesPilots {
		e.Name, e.X.Label = e.Name+"-total", "Eb/N0 of data and pilots (dB)"
	}
	systems := []system{dinisPerfect(maxBlocks)}
	for _, s := range pilotShares(maxBlocks, 16, 8, 4, 2, 1) {
		s.chargesPilots = chargesPilots
		systems = append(systems, s.onePass())
	}
	return bitErrorRate(e, systems)
}

// BER is the iterative receiver on frames of 12, 4 or 2 blocks: the paper's figures 5, 6 and 7.
func BER(blocks int) experiment.Experiment {
	e := bitErrorRate(experiment.Experiment{
		Name:  fmt.Sprintf("implicit-ber-%d", blocks),
		Title: fmt.Sprintf("Implicit pilots: iterative receiver, %d blocks", blocks), Setup: dinisSetup, X: dataEbN0,
		Full:  experiment.Plan{X: experiment.Steps(2, 0.5, 7), Trials: 3600 / blocks, Errors: 40},
		Quick: experiment.Plan{X: experiment.Steps(2, 1, 7), Trials: 720 / blocks, Errors: 12},
	}, append([]system{dinisPerfect(blocks)}, pilotShares(blocks, 32, 16, 8, 4)...))
	share := map[int]int{12: 16, 4: 8, 2: 4}[blocks] // the least that the paper calls enough
	return endtoend.WithLive(e, fmt.Sprintf("%s at 1/%d.", dinisLiveNote, share), func(map[string]string) endtoend.Live {
		return dinisLive(blocks, 1/float64(share))
	}, "live")
}
