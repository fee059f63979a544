package sweep

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

func TestIntervalsMatchPublishedValues(t *testing.T) {
	// Newcombe, "Two-sided confidence intervals for the single proportion".
	if low, high := Wilson(81.0/263, 263); math.Abs(low-0.2553) > 1e-4 || math.Abs(high-0.3662) > 1e-4 {
		t.Errorf("81 of 263 gives %.4f to %.4f, want 0.2553 to 0.3662", low, high)
	}
	var mean tally
	for v := range 5 {
		mean.add(experiment.Outcome{Amount: 1e9 + float64(v), Total: 1})
	}
	if y, _, high := mean.estimate(); y != 1e9+2 || math.Abs(high-y-2.776*math.Sqrt(0.5)) > 1e-3 {
		t.Errorf("mean %v ± %v, want 1000000002 ± 1.963", y, high-y)
	}
}

func TestBitErrorIntervalCoversClusteredErrors(t *testing.T) {
	// One frame in ten fails, with up to 200 of its 1000 bits wrong.
	const runs, truth = 1000, 0.01
	rng, covered := random.New(1), 0
	for range runs {
		var ber tally
		for range 300 {
			o := experiment.Outcome{Kind: experiment.Bits, Total: 1000}
			if rng.IntN(10) == 0 {
				o.Amount = float64(1 + rng.IntN(199))
			}
			ber.add(o)
		}
		if _, low, high := ber.estimate(); low <= truth && truth <= high {
			covered++
		}
	}
	if covered < 925 || covered > 975 {
		t.Errorf("the interval held the truth in %d of %d runs, want about 950", covered, runs)
	}
}
