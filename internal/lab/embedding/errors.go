package embedding

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/lab/endtoend"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// errorRates has what figures 3 and 4 share. send runs one frame at an Eb/N0.
func errorRates(e experiment.Experiment, send func(t *experiment.Trial, pe, pi *bench, ebN0 float64)) experiment.Experiment {
	e.X = experiment.Axis{Label: "Eb/N0 (dB)"}
	e.Full = experiment.Plan{X: experiment.Steps(6, 3, 27), Trials: 2000, Errors: 500}
	e.Quick = experiment.Plan{X: experiment.Steps(6, 3, 24), Trials: 300, Errors: 100}
	e.CheckX = experiment.Between(-20, 60)
	e.Options = []experiment.Option{dopplerOption("0.001")}
	e.NewWorker = func(options map[string]string) (experiment.Worker, error) {
		doppler, err := dopplerOf(options)
		pe, pi := newBench(embedded, doppler), newBench(inserted, doppler)
		return func(t *experiment.Trial) error {
			send(t, pe, pi, decibel.Power(t.X[0]))
			return nil
		}, err
	}
	return e
}

// BER is figure 3: embedded pilots with a code of rate 9/10, against inserted
// pilots that take the same tenth and leave no room for a code.
func BER() experiment.Experiment {
	e := errorRates(experiment.Experiment{
		Name:  "tracking-ber",
		Title: "Embedded and inserted pilots at equal rate",
		Setup: setup + " Frames of 20 blocks; embedded has a code of rate 9/10, and inserted none.",
		Y:     experiment.Axis{Label: "Bit error rate", Log: true},
		Series: []experiment.Series{
			{Name: "embedded"}, {Name: "inserted"},
			{Name: "embedded-perfect", Bound: true}, {Name: "inserted-perfect", Bound: true},
		},
	}, func(t *experiment.Trial, pe, pi *bench, ebN0 float64) {
		name, known := strings.CutSuffix(t.Series[0], "-perfect")
		send := pi.uncoded
		if name == "embedded" {
			send = pe.coded
		}
		errors, total := send(2*dataShare*ebN0, known, t.Rand)
		t.Bits(t.Series[0], t.X[0], errors, total)
	})
	return endtoend.WithLive(e, "Profile tracking, qpsk-9/10, 480 bytes, which fill 20 blocks of 108 used carriers.", live, "live")
}

// live is the built-in profile, whose waveform is nearly the paper's.
func live(options map[string]string) endtoend.Live {
	const used, prefix = 108.0, 40
	doppler, _ := dopplerOf(options) // the paper's worker has checked it
	return endtoend.Live{
		Profile: "tracking", MCS: "qpsk-9/10", PacketSize: 480, Paths: paths,
		Doppler: max(doppler/float64(shape.Carriers+prefix), endtoend.Still), Gain: 2 * dataShare * used / float64(shape.Carriers),
	}
}

// bch is a BCH code of length 63.
type bch struct{ infoBits, corrects float64 }

const bchLength = 63

func (c bch) rate() float64 { return c.infoBits / bchLength }

// failure is the chance of more errors than the code corrects, if they are independent.
func (c bch) failure(ber float64) float64 {
	return mathext.RegIncBeta(c.corrects+1, bchLength-c.corrects, ber)
}

// PER is figure 4. As in the paper, it follows from the uncoded bit error rate.
func PER() experiment.Experiment {
	strong, weak := bch{45, 3}, bch{51, 2}
	return errorRates(experiment.Experiment{
		Name:   "tracking-per",
		Title:  "Embedded and inserted pilots with BCH codes",
		Setup:  setup + " A packet is a (63,45) word for embedded, and a (63,51) word for inserted.",
		Y:      experiment.Axis{Label: "Packet error rate", Log: true},
		Series: []experiment.Series{{Name: "embedded"}, {Name: "inserted"}, {Name: "perfect", Bound: true, Exact: true}},
		Derive: map[string]func(float64) float64{"embedded": strong.failure, "inserted": weak.failure, "perfect": strong.failure},
	}, func(t *experiment.Trial, pe, pi *bench, ebN0 float64) {
		name, x := t.Series[0], t.X[0]
		switch name {
		case "embedded":
			errors, total := pe.uncoded(2*strong.rate()*ebN0, false, t.Rand)
			t.Bits(name, x, errors, total)
		case "inserted":
			errors, total := pi.uncoded(2*dataShare*weak.rate()*ebN0, false, t.Rand)
			t.Bits(name, x, errors, total)
		default:
			perBit := strong.rate() * ebN0
			t.Value(name, x, (1-math.Sqrt(perBit/(1+perBit)))/2)
		}
	})
}
