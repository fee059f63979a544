package implicit

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// driftMeter measures the carrier and clock offsets on the receiver's
// observations. One carrier's pilot is lost under the data, so it adds up bands
// of neighbours, turned alike by a guess at the channel, and follows those.
type driftMeter struct {
	rx           *Receiver
	width, bands int
	estimator    *drift.Estimator
	sums         linalg.Matrix // a row for each block, with the bands of every link
}

func newDriftMeter(rx *Receiver, width int) *driftMeter {
	m := &driftMeter{rx: rx, width: width, bands: rx.Used / width}
	var centres []int
	for range rx.h {
		for band := range m.bands {
			centres = append(centres, rx.Carrier(band*width+width/2))
		}
	}
	m.estimator = drift.NewEstimator(centres)
	return m
}

// measure searches a carrier offset of up to turn radians per block. guess gives each link's response.
func (m *driftMeter) measure(turn float64, guess func(tx, rx int) []complex64) drift.Offsets {
	r := m.rx
	m.sums.Resize(r.Blocks, len(r.h)*m.bands)
	for link := range r.h {
		tx, rx := link/r.Antennas, link%r.Antennas
		r.observe(tx, rx)
		response := guess(tx, rx)
		for i := range r.Blocks {
			matched, sums := r.observation.matched.Row(i), m.sums.Row(i)[link*m.bands:]
			for band := range m.bands {
				sums[band] = vec.Dot(matched[band*m.width:][:m.width], response[band*m.width:])
			}
		}
	}
	widest := scheme.MaxSlope(r.Carriers, r.Period())
	return m.estimator.Estimate(m.sums.Data, drift.Range{Width: turn, Slope: widest}).Offsets(r.Carriers, r.Period())
}
