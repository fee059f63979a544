package tracking

import (
	"cmp"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/wiener"
)

// Receiver holds the paper's estimators and the frame that they work on. It is
// for one goroutine.
//
// The order is: fill Y, Estimate, Demap.
type Receiver struct {
	*Layout
	// Y has a row of received carriers for each block.
	Y linalg.Matrix
	// Predicted, Tracked and H are the channel after each of the three steps.
	// Inserted pilots have no first step. An experiment may overwrite H with the truth.
	Predicted, Tracked, H linalg.Matrix

	span                   wiener.Extent
	predict, track, smooth wiener.Filter
	constellation          *qam.Constellation
	// byData and byPilots are the raw gains that the filters take: (6) or (8), and (7).
	byData, byPilots linalg.Matrix
	before           []complex64 // stands for their rows before the first
	rows             [][]complex64

	// One block's P, decided D, Y less the pilots, gain on the data, and Y less both.
	pilot, data, bare, gain, residual []complex64
	planes                            []int16
}

// NewReceiver checks that the filters fit the layout.
func NewReceiver(l *Layout, m Methods) (*Receiver, error) {
	r := &Receiver{
		Layout: l, span: wiener.Extent{Carriers: m.FilterCarriers, Blocks: m.FilterBlocks},
		planes: make([]int16, l.Used*maxBits),
	}
	for _, row := range []*[]complex64{&r.before, &r.pilot, &r.data, &r.bare, &r.gain, &r.residual} {
		*row = make([]complex64, l.Used)
	}
	return r, cmp.Or(
		scheme.Within("filter_carriers", m.FilterCarriers, 1, min(l.gridWidth(), maxFilterCarriers)),
		scheme.Within("filter_blocks", m.FilterBlocks, 1, maxFilterBlocks),
	)
}

// Estimate finds the channel in every block of Y, with filters for the given
// model and noise variance. Without a lead-in it starts from no knowledge.
func (r *Receiver) Estimate(c *qam.Constellation, model wiener.Model, noise float32) {
	r.constellation = c
	for _, m := range []*linalg.Matrix{&r.Predicted, &r.Tracked, &r.H, &r.byData} {
		m.Resize(r.Y.Rows, r.Used)
	}
	r.designSmoother(model, noise)
	r.readLeadIn()
	if r.embedded() {
		r.followEmbedded(model, noise)
	} else {
		r.followInserted(model, noise)
	}
}

// SmoothingMSE is the error of the last step if every decision is right (13).
func (r *Receiver) SmoothingMSE(model wiener.Model, noise float32) float32 {
	r.designSmoother(model, noise)
	return r.smooth.MSE(r.span.Blocks - 1)
}

var everyPlace = wiener.Extent{Carriers: 1, Blocks: 1}

func (r *Receiver) dataPower() float32 { return float32(1 - r.PilotShare) }

func (r *Receiver) designSmoother(model wiener.Model, noise float32) {
	r.smooth.Design(model, r.span, everyPlace, noise/r.dataPower())
}

// readLeadIn takes the lead-in's gains as they are, for every step.
func (r *Receiver) readLeadIn() {
	clear(r.before)
	for i := r.LeadIn - 1; i >= 0; i-- {
		vec.MulConj(r.before, r.Y.Row(i), r.unitPilots(i))
		for _, m := range []*linalg.Matrix{&r.Predicted, &r.Tracked, &r.H, &r.byData} {
			copy(m.Row(i), r.before)
		}
	}
}

// window returns count rows of m, from first on.
func (r *Receiver) window(m *linalg.Matrix, first, count int) [][]complex64 {
	r.rows = r.rows[:0]
	for i := first; i < first+count; i++ {
		if i < 0 {
			r.rows = append(r.rows, r.before)
		} else {
			r.rows = append(r.rows, m.Row(i))
		}
	}
	return r.rows
}

// filterUpTo estimates a block's gains from the rows of m that end with its own.
func (r *Receiver) filterUpTo(dst []complex64, f *wiener.Filter, m *linalg.Matrix, block int) {
	depth := r.span.Blocks
	f.Apply(dst, r.window(m, block-depth+1, depth), depth-1)
}

// unpilot returns a block's carriers with the pilots removed, and the gain on
// their data, if h is the channel. Both are valid until the next call.
func (r *Receiver) unpilot(block int, h []complex64) (bare, gain []complex64) {
	r.pilots(r.pilot, block)
	vec.Mul(r.bare, h, r.pilot)
	vec.Sub(r.bare, r.Y.Row(block), r.bare)
	vec.MulReal(r.gain, h, r.pattern(block).data)
	return r.bare, r.gain
}

// decide sets pilot, data and residual for a block whose channel is h.
func (r *Receiver) decide(block int, h []complex64) {
	bare, gain := r.unpilot(block, h)
	r.constellation.Decide(r.data, bare, gain)
	vec.Mul(r.residual, gain, r.data)
	vec.Sub(r.residual, bare, r.residual)
	vec.MulReal(r.data, r.data, r.pattern(block).data)
}

// normalise stores h + residual·conj(by)/power. For symbols of that constant
// power this is (6) to (8): Y, less the other part of X, divided by this one.
// For QAM it does not blow up the noise of the inner points, as dividing would.
func (r *Receiver) normalise(dst, h, by []complex64, power float32) {
	vec.MulConj(dst, r.residual, by)
	vec.Scale(dst, dst, complex(1/power, 0))
	vec.Add(dst, dst, h)
}

// observePilots stores Y/P at the places of the pilots' grid. Embedded pilots
// still have the data on them.
func (r *Receiver) observePilots(dst *linalg.Matrix) {
	dst.Resize((r.Y.Rows+r.grid.Blocks-1)/r.grid.Blocks, r.gridWidth())
	for i := range dst.Rows {
		block, row := i*r.grid.Blocks, dst.Row(i)
		vec.MulConj(r.residual, r.Y.Row(block), r.unitPilots(block))
		for k := range row {
			row[k] = r.residual[k*r.grid.Carriers]
		}
		vec.Scale(row, row, complex(1/r.pattern(block).pilot[0], 0))
	}
}

// Demap stores the soft value of every coded bit, by the channel H. weight is 1
// over the noise variance of each carrier.
func (r *Receiver) Demap(soft []int16, c *qam.Constellation, weight []float32) {
	r.demapBlocks(soft, c, func(int) []float32 { return weight })
}

func (r *Receiver) demapBlocks(soft []int16, c *qam.Constellation, weight func(block int) []float32) {
	for i := r.LeadIn; i < r.Y.Rows; i++ {
		bare, gain := r.unpilot(i, r.H.Row(i))
		c.Demap(r.planes, r.stride(c), bare, gain, weight(i))
		slots := r.pattern(i).slots[c.BitsPerSymbol()]
		for j, slot := range slots {
			soft[j] = r.planes[slot]
		}
		soft = soft[len(slots):]
	}
}
