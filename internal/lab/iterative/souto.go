package iterative

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/implicit"
)

const (
	soutoCarriers = 256
	// A code block is twice the paper's 3584 bits, which would fill fewer blocks than its window of 12.
	soutoBlocks = 14
	soutoBytes  = 2*3584/8 - crcBytes

	// The paper gives no prefix, sample rate or carrier frequency.
	soutoPrefix    = 16
	soutoRate      = 3.84e6
	soutoFrequency = 2e9

	soutoSetup = "Souto's system: 2x2 16-QAM with k = 0.4, turbo codes of rate 1/2 on 896 bytes, 14 blocks of 256 carriers, " +
		"Vehicular A at 30 km/h. mpb and lpb are the most and the least protected bits."

	speed        = 30 / 3.6
	speedOfLight = 299792458
)

var vehicularPaths = fading.VehicularA().Sampled(soutoRate)

// drawVehicular gives a channel of unit mean gain that moves from block to block, with each path at its nearest tap.
func drawVehicular(taps *linalg.Matrix, rng *random.Rand) {
	const doppler = speed * soutoFrequency / speedOfLight * (soutoCarriers + soutoPrefix) / soutoRate
	paths, gains := fading.NewJakes(vehicularPaths, doppler, rng), make([]complex64, len(vehicularPaths))
	taps.Resize(soutoBlocks, soutoPrefix)
	clear(taps.Data)
	for i := range soutoBlocks {
		paths.At(gains, float64(i))
		for p, path := range vehicularPaths {
			taps.Row(i)[int(math.Round(path.Delay))] += gains[p]
		}
	}
}

// souto is the 2x2 system of the paper's section IV, with its usual receiver.
// Its series are the most and the least protected bits.
func souto(name string, pilotDB float64) system {
	return system{
		Config: implicit.Config{
			Waveform: implicit.Waveform{
				Waveform: cp.Waveform{Carriers: soutoCarriers, Used: soutoCarriers, Prefix: soutoPrefix},
				Antennas: 2, Hierarchy: 0.4, PilotPower: math.Pow(10, pilotDB/10), CarrierStep: 1, BlockStep: 1, Code: codec.LTE,
			},
			Methods: implicit.Methods{
				Taps: soutoPrefix, Estimator: "average", Window: 12, Feedback: "decoder",
				Detector: "mmse,mmse,ic,ic", Passes: 4, Iterations: 3,
			},
		},
		frame:  implicit.Frame{Blocks: soutoBlocks, BitsPerSymbol: 4, Bytes: soutoBytes},
		series: []string{name + "-mpb", name + "-lpb"}, draw: drawVehicular, chargesPilots: true,
	}
}

func soutoPerfect(name string) system {
	s := souto(name, 0)
	s.perfect, s.chargesPilots = true, false
	return s
}

var totalEsN0 = experiment.Axis{Label: "Es/N0 of data and pilots (dB)"}

// Detectors is the paper's figure 5: schedules of detectors, with the channel known.
func Detectors() experiment.Experiment {
	var systems []system
	for _, schedule := range []struct{ name, detector string }{
		{"zf", "zf"}, {"mmse", "mmse"}, {"ml", "ml"}, {"mmse-ic", "mmse,mmse,ic"}, {"ml-ic", "ml,ic"},
	} {
		s := soutoPerfect(schedule.name)
		s.Detector = schedule.detector
		systems = append(systems, s)
	}
	return bitErrorRate(experiment.Experiment{
		Name: "mimo-detectors", Title: "2x2 hierarchical 16-QAM: detectors, channel known", Setup: soutoSetup,
		X:     experiment.Axis{Label: "Es/N0 (dB)"},
		Full:  experiment.Plan{X: experiment.Steps(0, 2, 20), Trials: 500, Errors: 60},
		Quick: experiment.Plan{X: experiment.Steps(0, 4, 20), Trials: 80, Errors: 20},
	}, systems)
}

// PilotPower is the paper's figure 6.
func PilotPower() experiment.Experiment {
	systems := []system{soutoPerfect("perfect")}
	for _, dB := range []float64{-12, -9, -6, -3} {
		systems = append(systems, souto(fmt.Sprintf("pilots%gdB", dB), dB))
	}
	return bitErrorRate(experiment.Experiment{
		Name: "mimo-pilot-power", Title: "2x2 hierarchical 16-QAM: pilot power", Setup: soutoSetup, X: totalEsN0,
		Full:  experiment.Plan{X: experiment.Steps(0, 2, 20), Trials: 800, Errors: 80},
		Quick: experiment.Plan{X: experiment.Steps(0, 4, 20), Trials: 150, Errors: 25},
	}, systems)
}

// PilotGrid is the paper's figure 7: the least protected bits, for grids of the same mean power.
func PilotGrid() experiment.Experiment {
	systems := []system{soutoPerfect("perfect")}
	for _, grid := range []struct{ carriers, blocks int }{{1, 1}, {2, 1}, {8, 1}, {2, 2}, {8, 4}} {
		s := souto(fmt.Sprintf("f%d-t%d", 2*grid.carriers, grid.blocks), -7.8)
		s.CarrierStep, s.BlockStep = grid.carriers, grid.blocks
		systems = append(systems, s)
	}
	for _, s := range systems {
		s.series[0] = ""
	}
	return bitErrorRate(experiment.Experiment{
		Name: "mimo-pilot-grid", Title: "2x2 hierarchical 16-QAM: pilot grids at -7.8 dB", Setup: soutoSetup, X: totalEsN0,
		Full:  experiment.Plan{X: experiment.Steps(8, 2, 20), Trials: 800, Errors: 80},
		Quick: experiment.Plan{X: experiment.Steps(8, 4, 20), Trials: 150, Errors: 25},
	}, systems)
}
