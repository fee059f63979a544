package implicit

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

const testCarriers = 21

// randomBlock is a QPSK problem. Its y is unrelated to h, since a detector must weigh any y rightly.
func randomBlock(antennas int) *block {
	b, rng := newBlock(antennas, testCarriers), dsptest.Rand(uint64(antennas))
	b.constellation, b.stride = scheme.Checked(qam.New(2)), 2*testCarriers
	copy(b.y.Data, dsptest.Noise(rng, len(b.y.Data), 2))
	copy(b.h.Data, dsptest.Noise(rng, len(b.h.Data), 1))
	copy(b.mean.Data, dsptest.Noise(rng, len(b.mean.Data), 0.5))
	scratch.Fill(b.variance.Data, 0.3)
	for m := range antennas {
		b.soft[m] = make([]int16, b.stride)
	}
	return &b
}

type column []complex128

func (b *block) column(tx, k int) (h column) {
	for rx := range b.antennas {
		h = append(h, complex128(b.link(tx, rx)[k]))
	}
	return h
}

func (b *block) received(k int) (y column) {
	for rx := range b.antennas {
		y = append(y, complex128(b.y.Row(rx)[k]))
	}
	return y
}

// dot is aᴴb.
func (a column) dot(b column) (sum complex128) {
	for i := range a {
		sum += cmplx.Conj(a[i]) * b[i]
	}
	return sum
}

func (a column) minus(x complex128, b column) (d column) {
	for i := range a {
		d = append(d, a[i]-x*b[i])
	}
	return d
}

// reference gives the log-likelihood ratios of one symbol's two bits, as a complex number.
type reference func(b *block, m, k int) complex128

// bruteForce tries every combination of symbols.
func bruteForce(b *block, m, k int) (ratios complex128) {
	nearest := [2][2]float64{{math.Inf(1), math.Inf(1)}, {math.Inf(1), math.Inf(1)}}
	for bits := range 1 << (2 * b.antennas) {
		left := b.received(k)
		for n := range b.antennas {
			left = left.minus(complex(float64(1-2*(bits>>(2*n)&1)), float64(1-2*(bits>>(2*n+1)&1)))/math.Sqrt2, b.column(n, k))
		}
		for axis := range nearest {
			best := &nearest[axis][bits>>(2*m+axis)&1]
			*best = min(*best, real(left.dot(left)))
		}
	}
	return complex(nearest[0][1]-nearest[0][0], nearest[1][1]-nearest[1][0])
}

// gaussian takes the other antennas as Gaussian noise of the given power, whose
// covariance it inverts one antenna at a time (Sherman and Morrison).
func gaussian(power complex128) reference {
	return func(b *block, m, k int) complex128 {
		var whiten func(x column, antennas int) column
		whiten = func(x column, antennas int) column {
			if antennas == 0 {
				return x
			}
			n := antennas - 1
			if x = whiten(x, n); n == m {
				return x
			}
			h := b.column(n, k)
			u := whiten(h, n)
			return x.minus(h.dot(x)/(1/power+h.dot(u)), u)
		}
		return 2 * math.Sqrt2 * whiten(b.column(m, k), b.antennas).dot(b.received(k))
	}
}

func rakeAfterCancelling(b *block, m, k int) complex128 {
	h, left := b.column(m, k), b.received(k)
	variance := h.dot(h)
	for n := range b.antennas {
		if other := b.column(n, k); n != m {
			left = left.minus(complex128(b.mean.Row(n)[k]), other)
			variance += h.dot(other) * other.dot(h) * complex128(b.variance.Row(n)[k])
		}
	}
	return 2 * math.Sqrt2 * h.dot(h) * h.dot(left) / variance
}

func TestDetectorsAgreeWithPlainFormulas(t *testing.T) {
	for name, want := range map[string]reference{
		"ml": bruteForce, "mmse": gaussian(1), "zf": gaussian(1 / zfRidge), "ic": rakeAfterCancelling,
	} {
		for antennas := 2; antennas <= maxAntennas; antennas++ {
			b := randomBlock(antennas)
			detectors[name]().detect(b)
			for i := range antennas * testCarriers {
				m, k := i/testCarriers, i%testCarriers
				got := complex(float64(b.soft[m][2*k]), float64(b.soft[m][2*k+1]))
				if steps := llr.Scale * want(b, m, k); cmplx.Abs(got-steps) > 1.5 {
					t.Fatalf("%s, antenna %d of %d, carrier %d: %v, not %.1f", name, m, antennas, k, got, steps)
				}
			}
		}
	}
}
