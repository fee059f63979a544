package iterative

import (
	"fmt"
	"math"
	"strconv"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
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

	// The paper gives no prefix, sample rate or carrier frequency. The prefix is an eighth of a block, as in Dinis's paper.
	soutoPrefix    = 32
	shortestPrefix = 16
	longestPrefix  = 64
	soutoRate      = 3.84e6
	soutoFrequency = 2e9

	soutoSetup = "Souto's system: 2x2 16-QAM with k = 0.4, turbo codes of rate 1/2 on 896 bytes, 14 blocks of 256 carriers, " +
		"Vehicular A at 30 km/h. mpb and lpb are the most and the least protected bits."

	speed        = 30 / 3.6
	speedOfLight = 299792458
	soutoDoppler = speed * soutoFrequency / speedOfLight / soutoRate // in cycles per sample
)

var vehicularPaths = fading.VehicularA().Sampled(soutoRate)

// vehicular draws a channel of unit mean gain that moves from block to block, with each path at its nearest tap.
func vehicular(prefix int) func(taps *linalg.Matrix, rng *random.Rand) {
	doppler := soutoDoppler * float64(soutoCarriers+prefix)
	return func(taps *linalg.Matrix, rng *random.Rand) {
		paths, gains := fading.NewJakes(vehicularPaths, doppler, rng), make([]complex64, len(vehicularPaths))
		taps.Resize(soutoBlocks, shortestPrefix)
		clear(taps.Data)
		for i := range soutoBlocks {
			paths.At(gains, float64(i))
			for p, path := range vehicularPaths {
				taps.Row(i)[int(math.Round(path.Delay))] += gains[p]
			}
		}
	}
}

// souto is the 2x2 system of the paper's section IV, with its usual receiver.
// Its series are the most and the least protected bits.
func souto(name string, pilotDB float64, prefix int) system {
	return system{
		Config: implicit.Config{
			Waveform: implicit.Waveform{
				Waveform: cp.Waveform{Carriers: soutoCarriers, Used: soutoCarriers, Prefix: prefix},
				Antennas: 2, Hierarchy: 0.4, PilotPower: math.Pow(10, pilotDB/10), CarrierStep: 1, BlockStep: 1, Code: codec.LTE,
			},
			Methods: implicit.Methods{
				Taps: prefix, Estimator: "average", Window: 12, Feedback: "decoder",
				Detector: "mmse,mmse,ic,ic", Passes: 4, Iterations: 3,
			},
		},
		frame:  implicit.Frame{Blocks: soutoBlocks, BitsPerSymbol: 4, Bytes: soutoBytes},
		series: []string{name + "-mpb", name + "-lpb"}, draw: vehicular(prefix), chargesPilots: true,
	}
}

func soutoPerfect(name string, prefix int) system {
	s := souto(name, 0, prefix)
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
		s := soutoPerfect(schedule.name, soutoPrefix)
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

// onPrefixes completes an experiment on pilots. The paper cuts its estimate to the
// prefix, so that a longer one lets in more noise.
func onPrefixes(e experiment.Experiment, systems func(prefix int) []system) experiment.Experiment {
	e = bitErrorRate(e, systems(soutoPrefix))
	e.Setup, e.X = soutoSetup, totalEsN0
	e.Options = []experiment.Option{
		{Name: "prefix", Default: strconv.Itoa(soutoPrefix), Usage: "`samples` in the cyclic prefix, and so taps in the channel estimate"},
	}
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		prefix, err := strconv.Atoi(options["prefix"])
		if err != nil || prefix < shortestPrefix || prefix > longestPrefix {
			return nil, fmt.Errorf("--prefix is %q: it must be a whole number from %d to %d", options["prefix"], shortestPrefix, longestPrefix)
		}
		return newWorker(systems(prefix), (*experiment.Trial).Bits)
	}
	return e
}

// PilotPower is the paper's figure 6.
func PilotPower() experiment.Experiment {
	e := onPrefixes(experiment.Experiment{
		Name: "mimo-pilot-power", Title: "2x2 hierarchical 16-QAM: pilot power",
		Full:  experiment.Plan{X: experiment.Steps(0, 2, 20), Trials: 800, Errors: 80},
		Quick: experiment.Plan{X: experiment.Steps(0, 4, 20), Trials: 150, Errors: 25},
	}, func(prefix int) []system {
		systems := []system{soutoPerfect("perfect", prefix)}
		for _, dB := range []float64{-12, -9, -6, -3} {
			systems = append(systems, souto(fmt.Sprintf("pilots%gdB", dB), dB, prefix))
		}
		return systems
	})
	return endtoend.WithLive(e, "Profile mimo, 16qam-1/2, 750 bytes in each stream, 216 used carriers, pilots at -9 dB.",
		soutoLive, "live-mpb", "live-lpb")
}

// soutoLive is the paper's waveform, as far as it fits the band.
func soutoLive(map[string]string) endtoend.Live {
	const used, antennas = 216, 2
	return endtoend.Live{
		Profile: "mimo", MCS: "16qam-1/2", PacketSize: 750,
		Set:   fmt.Sprintf("carriers=%d,used_carriers=%d,pilot_energy=0,pilot_power=0.126", soutoCarriers, used),
		Paths: vehicularPaths, Doppler: soutoDoppler, Gain: antennas * float64(used) / soutoCarriers,
	}
}

// PilotGrid is the paper's figure 7: the least protected bits, for grids of the same mean power.
func PilotGrid() experiment.Experiment {
	return onPrefixes(experiment.Experiment{
		Name: "mimo-pilot-grid", Title: "2x2 hierarchical 16-QAM: pilot grids at -7.8 dB",
		Full:  experiment.Plan{X: experiment.Steps(8, 2, 20), Trials: 800, Errors: 80},
		Quick: experiment.Plan{X: experiment.Steps(8, 4, 20), Trials: 150, Errors: 25},
	}, pilotGrids)
}

func pilotGrids(prefix int) []system {
	systems := []system{soutoPerfect("perfect", prefix)}
	for _, grid := range []struct{ carriers, blocks int }{{2, 1}, {4, 1}, {8, 1}, {16, 1}, {4, 2}, {16, 4}} {
		s := souto(fmt.Sprintf("f%d-t%d", grid.carriers, grid.blocks), -7.8, prefix)
		s.CarrierStep, s.BlockStep = grid.carriers/s.Antennas, grid.blocks
		most := soutoCarriers / grid.carriers
		s.Taps = min(s.Taps, most)
		if most < longestPrefix {
			s.note = fmt.Sprintf("so few pilots measure at most %d taps, to which the estimate is cut.", most)
		}
		systems = append(systems, s)
	}
	for _, s := range systems {
		s.series[0] = ""
	}
	return systems
}
