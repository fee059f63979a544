package fading

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

func power(g complex64) float64 { return float64(real(g)*real(g) + imag(g)*imag(g)) }

func transfer(taps []complex64, f float64) (h complex128) {
	for k, tap := range taps {
		h += complex128(tap) * cmplx.Rect(1, -2*math.Pi*f*float64(k-Lead))
	}
	return h
}

func TestStandardProfilesHaveTheirPublishedDelaySpread(t *testing.T) {
	for _, c := range []struct {
		profile Profile
		spread  float64
	}{{TypicalUrban(), 1.06e-6}, {PedestrianA(), 45e-9}, {VehicularA(), 370e-9}} {
		var mean, square float64
		for _, p := range c.profile {
			mean += p.Power * p.Delay
			square += p.Power * p.Delay * p.Delay
		}
		if got := math.Sqrt(square - mean*mean); math.Abs(got/c.spread-1) > 0.03 {
			t.Errorf("RMS delay spread %g, want %g", got, c.spread)
		}
	}
}

func TestGainsAreRayleigh(t *testing.T) {
	const draws = 10000
	profile, rng := Exponential(2, 1), random.New(1)
	jakes := NewJakes(Uniform(2), 1, rng)
	for name, c := range map[string]struct {
		draw func(gains []complex64, i int)
		mean float64
	}{
		"drawn":  {func(g []complex64, _ int) { profile.Draw(g, rng) }, 1 / (1 + math.E)},
		"moving": {func(g []complex64, i int) { jakes.At(g, 3.7*float64(i)) }, 0.5},
	} {
		gains, below := make([]complex64, 2), map[float64]float64{0.01: 0, 0.1: 0, 1: 0, 3: 0}
		for i := range draws {
			c.draw(gains, i)
			for level := range below {
				if power(gains[1]) < level*c.mean {
					below[level]++
				}
			}
		}
		for level, count := range below {
			if p := 1 - math.Exp(-level); math.Abs(count-p*draws) > 4*math.Sqrt(draws*p*(1-p)) {
				t.Errorf("%s: %v gains under %v of the mean power, want %.0f", name, count, level, p*draws)
			}
		}
	}
}

func TestJakesAutocorrelationIsJ0(t *testing.T) {
	const doppler, draws = 50.0, 4000
	rng := random.New(2)
	jakes := NewJakes(Uniform(1), doppler, rng)
	a, b := make([]complex64, 1), make([]complex64, 1)
	for _, x := range []float64{0, 1, 2.405, 3.83, 7.02, 13.3} {
		var sum complex128
		for range draws {
			jakes.Redraw(rng)
			jakes.At(a, 1)
			jakes.At(b, 1+x/(2*math.Pi*doppler))
			sum += complex128(b[0]) * cmplx.Conj(complex128(a[0])) / draws
		}
		if cmplx.Abs(sum-complex(math.J0(x), 0)) > 0.05 {
			t.Errorf("autocorrelation at %v is %.3f, want %.3f", x, sum, math.J0(x))
		}
	}
}

func TestFractionalDelayIsAccurateAcrossTheBand(t *testing.T) {
	worst := 0.0
	for _, delay := range []float64{0, 0.4, 3, 4.6} {
		s := NewSampler(Profile{{delay, 1}})
		taps := make([]complex64, s.Taps())
		for shift := 0.0; shift < 1; shift += 1.0 / 16 {
			s.Shift(shift)
			s.Response(taps, []complex64{1})
			for f := -0.425; f < 0.426; f += 0.005 {
				worst = max(worst, cmplx.Abs(transfer(taps, f)-cmplx.Rect(1, -2*math.Pi*f*(delay+shift))))
			}
		}
	}
	if dB := 20 * math.Log10(worst); dB > -45 {
		t.Errorf("worst error %.1f dB, want -45 or less", dB)
	}
}

func TestPowerGainIsTheMeanOverTheBand(t *testing.T) {
	profile := TypicalUrban().Sampled(2e6)
	s := NewSampler(profile)
	gains, taps := make([]complex64, len(profile)), make([]complex64, s.Taps())
	profile.Draw(gains, random.New(3))
	s.Response(taps, gains)
	mean := 0.0
	for k := range 200 {
		mean += power(complex64(transfer(taps, 0.85*((float64(k)+0.5)/200-0.5)))) / 200
	}
	if got := profile.PowerGain(gains, 0.85); math.Abs(got/mean-1) > 0.01 {
		t.Errorf("PowerGain = %g, but the response has a mean power of %g", got, mean)
	}
}
