package sweep

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
)

// z95 is the Gaussian quantile of a two-sided 95% interval.
const z95 = 1.959963984540054

// tally sums up the outcomes of one point.
type tally struct {
	kind     experiment.Kind
	outcomes float64
	// errors counts the attempts or frames that had errors.
	errors        float64
	amount, total float64
	// Sums of products of amounts and totals. Values are taken from the first
	// one, origin, so that a small spread survives a large mean.
	origin     float64
	aa, at, tt float64
}

func (t *tally) add(o experiment.Outcome) {
	if t.outcomes == 0 && o.Kind == experiment.Value {
		t.origin = o.Amount
	}
	a := o.Amount - t.origin
	t.kind = o.Kind
	t.outcomes++
	t.amount, t.total = t.amount+a, t.total+o.Total
	t.aa, t.at, t.tt = t.aa+a*a, t.at+a*o.Total, t.tt+o.Total*o.Total
	switch o.Kind {
	case experiment.Count:
		t.errors += a
	case experiment.Bits:
		t.errors += min(a, 1)
	}
}

// estimate returns the point and its 95% interval.
func (t *tally) estimate() (y, low, high float64) {
	y = t.origin + t.amount/t.total
	switch {
	case t.kind == experiment.Count:
		low, high = Wilson(y, t.total)
	case t.kind == experiment.Bits:
		low, high = Wilson(y, t.effectiveBits())
	case t.outcomes < 2:
		low, high = math.Inf(-1), math.Inf(1)
	default:
		half := t.student() * math.Sqrt(t.variance())
		low, high = y-half, y+half
	}
	return y, low, high
}

// variance is that of amount/total, taking outcomes as the independent units.
func (t *tally) variance() float64 {
	r := t.amount / t.total
	return max(0, t.aa-2*r*t.at+r*r*t.tt) / (t.total * t.total) * t.outcomes / (t.outcomes - 1)
}

func (t *tally) student() float64 {
	return distuv.StudentsT{Sigma: 1, Nu: t.outcomes - 1}.Quantile(0.975)
}

// effectiveBits is the number of independent bits that would give the variance
// seen between frames. With no errors to learn from, each frame counts as one.
func (t *tally) effectiveBits() float64 {
	p := t.amount / t.total
	if t.outcomes < 2 || p == 0 || p == 1 {
		return t.outcomes
	}
	widening := t.student() / z95
	return min(max(p*(1-p)/(t.variance()*widening*widening), t.outcomes), t.total)
}

// Wilson returns the 95% score interval for a share p of n attempts.
func Wilson(p, n float64) (low, high float64) {
	k := z95 * z95 / n
	centre := (p + k/2) / (1 + k)
	half := math.Sqrt(k*p*(1-p)+k*k/4) / (1 + k)
	// The product of the two limits is p²/(1+k), which keeps low exact at p = 0.
	return min(p*p/(1+k)/(centre+half), p), min(max(centre+half, p), 1)
}
