package limiter

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
)

const size = 1 << 14

// gaussian returns n samples of noise within ±0.42 that fades in and out, and then zeros up to size.
func gaussian(n int, power float64) []complex64 {
	const band, fading = 0.42, 100
	transform, spectrum := fourier.NewCmplxFFT(size), make([]complex128, size)
	for k, x := range dsptest.Noise(dsptest.Rand(uint64(n)), size, power/(2*band*size)) {
		if math.Abs(transform.Freq(k)) < band {
			spectrum[k] = complex128(x)
		}
	}
	out := make([]complex64, size)
	for i, x := range transform.Sequence(nil, spectrum)[:n] {
		s := math.Sin(math.Pi / 2 * float64(min(i, n-1-i, fading)) / fading)
		out[i] = complex64(x * complex(s*s, 0))
	}
	return out
}

// examine returns the highest magnitude, eight times oversampled, and the share of the power beyond the band.
func examine(x []complex64) (peak, outside float64) {
	transform, samples := fourier.NewCmplxFFT(size), make([]complex128, size)
	for i, v := range x {
		samples[i] = complex128(v)
	}
	var total float64
	padded := make([]complex128, 8*size)
	for k, c := range transform.Coefficients(nil, samples) {
		padded[(int(math.Round(transform.Freq(k)*size))+len(padded))%len(padded)] = c
		power := real(c * cmplx.Conj(c))
		if total += power; math.Abs(transform.Freq(k)) > 0.475 {
			outside += power
		}
	}
	for _, v := range fourier.NewCmplxFFT(len(padded)).Sequence(nil, padded) {
		peak = max(peak, cmplx.Abs(v)/size)
	}
	return peak, outside / total
}

func TestPeaksAreLimitedBetweenSamplesAndTheBandIsKept(t *testing.T) {
	l := New()
	for n, drive := range map[int]float64{300: 0, hop: 2, hop + fade + 1: -3, 2*hop + fade: 6, size: 2} {
		out := make([]complex64, size)
		l.Limit(out[:n], gaussian(n, decibel.Power(drive)))
		if peak, outside := examine(out); decibel.Of(peak*peak/Ceiling/Ceiling) > 0.3 || peak < 0.95 || outside > 1e-4 {
			t.Errorf("%d samples at %v dB: peak %.3f, and %.1g of the power out of band", n, drive, peak, outside)
		}
	}
}

func TestASignalUnderTheCeilingPassesUnchanged(t *testing.T) {
	in, out := gaussian(size, 0.01), make([]complex64, size)
	New().Limit(out, in)
	if miss := dsptest.Distance(in, out) / (0.01 * size); miss > 1e-10 {
		t.Errorf("it changed by %.1g of its power", miss)
	}
}

func TestDriveGivesThePowerAskedFor(t *testing.T) {
	l, out := New(), make([]complex64, size)
	for _, dB := range []float64{-14, -8, -6.5, -4.4, -3, -2.2} {
		l.Limit(out, gaussian(size, Drive(decibel.Power(dB))))
		if got := decibel.Of(dsptest.Distance(out, make([]complex64, size)) / size); math.Abs(got-dB) > 0.15 {
			t.Errorf("%.2f dB came out for %v", got, dB)
		}
	}
}

func BenchmarkLimit(b *testing.B) {
	l, in, out := New(), gaussian(size, 1.3), make([]complex64, size)
	for b.Loop() {
		l.Limit(out, in)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/size, "ns/sample")
}
