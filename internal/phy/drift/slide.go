package drift

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Slide finds the drift of a channel that may fade within the frame, which an
// Estimator would mistake for drift. Fading leaves the delay profile in place,
// and a clock offset makes it slide. That turns the correlation between
// carriers, the faster the further apart they are.
//
// It works on rows of evenly spaced carriers, numbered from the middle of a row.
type Slide struct {
	lags         []int
	estimator    *Estimator
	correlations []complex64
}

// NewSlide takes the number of carriers in a row, at least 2.
func NewSlide(width int) *Slide {
	const enough = 12
	s, longest := new(Slide), max(width*2/3, 1)
	step := max(longest/enough, 1)
	// Each lag comes with its negative, which holds the Estimator's common phase at zero.
	for lag := step; lag <= longest; lag += step {
		s.lags = append(s.lags, lag, -lag)
	}
	s.estimator = NewEstimator(s.lags)
	return s
}

// Slope returns the slope, within ±limit, of the noisy gains u. One row has none.
func (s *Slide) Slope(u *linalg.Matrix, limit float64) float64 {
	if u.Rows < 2 {
		return 0
	}
	s.correlations = scratch.Resize(s.correlations, u.Rows*len(s.lags))
	for i := range u.Rows {
		row := scratch.Row(s.correlations, i, len(s.lags))
		for j := 0; j < len(row); j += 2 {
			row[j] = Lag(u.Row(i), 1, s.lags[j])
			row[j+1] = stat.Conj(row[j])
		}
	}
	return s.estimator.Estimate(s.correlations, Range{Slope: limit}).Slope
}

// Straighten returns the drift of the noisy gains u, and takes its slope out of them.
func (s *Slide) Straighten(u *linalg.Matrix, limit float64) Drift {
	d := Drift{Slope: s.Slope(u, limit)}
	d.Undo(u)
	// Each longer lag refines the phase, and the one before it settles the whole turns.
	var nearest float32
	for lag := 1; lag <= u.Rows/2; lag *= 4 {
		left := Lag(u.Data, u.Cols, lag) * stat.Phasor(-d.Phase*float64(lag))
		strength := stat.Sqrt(stat.Power(left)) / float32(u.Rows-lag)
		if nearest = max(nearest, strength); strength < nearest/2 {
			break // the channel has changed by then
		}
		d.Phase += stat.Angle(left) / float64(lag)
	}
	return d
}

// Undo takes the drift out of rows of carriers, numbered from the middle of a row.
func (d Drift) Undo(m *linalg.Matrix) {
	lowest := d.Phase - d.Slope*float64(m.Cols/2)
	for i := 1; i < m.Rows; i++ {
		vec.Rotate(m.Row(i), m.Row(i), -lowest*float64(i), -d.Slope*float64(i))
	}
}
