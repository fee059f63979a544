package rate

import "math"

// belief weighs hypotheses about the channel by the bursts that were lost. Each says that
// every MCS needs a certain number of dB more than the table has it, and that a certain
// share of the bursts is lost whatever their MCS, as to collisions. The second keeps a
// busy channel from driving the MCS down for nothing.
type belief struct {
	evidence [offsets][len(floors)]float64 // log likelihood
	weight   [offsets][len(floors)]float64 // sums to 1
	// The means of the two, by weight.
	offset, floor float64
}

const (
	offsets      = 61
	lowestOffset = -6.0
	offsetStep   = 0.5
)

var floors = [...]struct{ loss, prior float64 }{{0.002, 0.83}, {0.04, 0.08}, {0.13, 0.05}, {0.3, 0.03}, {0.6, 0.01}}

func offset(i int) float64 { return lowestOffset + offsetStep*float64(i) }

// offsetPrior trusts the table to about a dB, with long tails for other channels and profiles.
func offsetPrior(dB float64) float64 { return math.Exp(-dB*dB/2) + 0.02*math.Exp(-math.Abs(dB)/3) }

// chance is that of a burst with this margin over its need, if nothing else takes it.
func chance(margin, width float64) float64 { return 1 / (1 + math.Exp(-margin/width)) }

func (b *belief) observe(margin, width, arrived, lost float64) {
	for i := range b.evidence {
		clean := chance(margin-offset(i), width)
		for j, floor := range floors {
			// A burst that arrives against all odds must not rule a hypothesis out for good.
			p := max(clean*(1-floor.loss), 1e-3)
			b.evidence[i][j] += arrived*math.Log(p) + lost*math.Log1p(-p)
		}
	}
}

// weigh keeps a share of the evidence, and brings the weights up to date.
func (b *belief) weigh(keep float64) {
	best := math.Inf(-1)
	for i := range b.evidence {
		for j := range floors {
			b.evidence[i][j] *= keep
			best = max(best, b.evidence[i][j])
		}
	}
	var sum float64
	for i := range b.evidence {
		prior := offsetPrior(offset(i))
		for j, floor := range floors {
			b.weight[i][j] = prior * floor.prior * math.Exp(b.evidence[i][j]-best)
			sum += b.weight[i][j]
		}
	}
	b.offset, b.floor = 0, 0
	for i := range b.weight {
		for j, floor := range floors {
			b.weight[i][j] /= sum
			b.offset += b.weight[i][j] * offset(i)
			b.floor += b.weight[i][j] * floor.loss
		}
	}
}

// expect is the chance that the noise spares a burst with this margin over its need in the table.
func (b *belief) expect(margin, width float64) (p float64) {
	for i, row := range b.weight {
		var weight float64
		for _, w := range row {
			weight += w
		}
		if weight > 1e-5 {
			p += weight * chance(margin-offset(i), width)
		}
	}
	return p
}
