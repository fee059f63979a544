package sim

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
)

func TestEachBurstHasUnitGainAndItsOwnPaths(t *testing.T) {
	const count, length, period, tones = 20, 1000, 1200, 170
	// Tones 10 kHz apart fill 1.7 MHz, with a total power of 1.
	in := make([]complex64, count*period)
	for k := range tones {
		phase := complex64(cmplx.Rect(1/math.Sqrt(tones), math.Pi*float64(k*k)/tones))
		for i, v := range tone(length, (float64(k)+0.5-tones/2)/200) {
			for b := range count {
				in[b*period+i] += phase * v
			}
		}
	}
	out, _ := apply(Config{SNR: noiseless, Paths: urban().Paths, Rayleigh: true}, in)
	weakest, strongest := math.Inf(1), 0.0
	for b := range count {
		middle := out[b*period+200:][:400]
		near(t, "burst power", meanPower(middle), 1, 0.01)
		one := cmplx.Abs(component(middle, 0.5/200))
		weakest, strongest = min(weakest, one), max(strongest, one)
	}
	if strongest < 3*weakest {
		t.Errorf("one tone stays between %g and %g: it does not fade", weakest, strongest)
	}
}

func TestRandomStartSpreadsPhaseAndDelay(t *testing.T) {
	const count, period = 400, 300
	in := make([]complex64, count*period)
	for b := range count {
		for i, v := range tone(200, 0.25) {
			in[b*period+i] = 1 + v
		}
	}
	out, _ := apply(Config{SNR: noiseless, RandomStart: true}, in)
	var phase complex128
	var mean, square float64
	for b := range count {
		middle := out[b*period+40:][:120]
		delay := -cmplx.Phase(component(middle, 0.25)/component(middle, 0)) / (math.Pi / 2)
		phase += component(middle, 0) / count
		mean, square = mean+delay/count, square+delay*delay/count
	}
	near(t, "mean phasor", cmplx.Abs(phase), 0, 0.15)
	near(t, "mean delay", mean, 0.5, 0.05)
	near(t, "variance of the delay", square-mean*mean, 1.0/12, 0.015)
}

func TestDopplerDecorrelatesAsJ0(t *testing.T) {
	const doppler, n = 4000, 200000
	out, _ := apply(Config{SNR: noiseless, Doppler: doppler}, tone(n, 0))
	for _, lag := range []int{0, 80, 191, 305, 560} {
		var sum complex128
		for i, v := range out[:n-lag] {
			sum += complex128(out[i+lag]) * cmplx.Conj(complex128(v)) / complex(float64(n-lag), 0)
		}
		near(t, "autocorrelation", real(sum), math.J0(2*math.Pi*doppler*float64(lag)/2e6), 0.06)
	}
	near(t, "Doppler of vehicular-a", must(New(must(Preset("vehicular-a")))).Truth().Doppler, 25.43, 0.01)
}

func TestCarrierAndClockErrorsMoveATone(t *testing.T) {
	const n, f = 50000, 0.4
	for _, c := range []struct {
		cfg  Config
		want float64
	}{
		{Config{CarrierPPM: 73}, f + 73*915/2e6},
		{Config{CarrierPPM: -50, Frequency: 433e6, ClockPPM: 150}, f*(1+150e-6) - 50*433/2e6},
		{Config{CFO: -150e3, CarrierPPM: 9, ClockPPM: -500, Rate: 8e6}, f*(1-500e-6) - 150e3/8e6},
	} {
		c.cfg.SNR = noiseless
		out, _ := apply(c.cfg, tone(n, f))
		for i, v := range tone(n-100, c.want) {
			out[i] -= v
		}
		if dB := decibel.Of(meanPower(out[100 : n-100])); dB > -45 {
			t.Errorf("%+v: the output is %.1f dB off the expected tone", c.cfg, dB)
		}
	}
}

func TestCheapDrawsOneCrystalFromTheSeed(t *testing.T) {
	cfg, low, high := must(Preset("cheap")), 0.0, 0.0
	for cfg.Seed = range 200 {
		truth := must(New(cfg)).Truth()
		near(t, "CFO", truth.CFO, truth.ClockPPM*915, 1e-6)
		low, high = min(low, truth.ClockPPM), max(high, truth.ClockPPM)
	}
	near(t, "lowest error", low, -97, 3)
	near(t, "highest error", high, 97, 3)
}

func TestPhaseNoiseHasItsLinewidth(t *testing.T) {
	const n, lag, linewidth = 100000, 50, 1000
	out, _ := apply(Config{SNR: noiseless, Linewidth: linewidth}, tone(n, 0))
	sum := 0.0
	for i, v := range out[:n-lag] {
		sum += math.Pow(cmplx.Phase(complex128(out[i+lag]/v)), 2) / (n - lag)
	}
	near(t, "variance of the phase change", sum, 2*math.Pi*linewidth*lag/2e6, 0.015)
}

func TestFrontEndOfUrban(t *testing.T) {
	u := urban()
	out, _ := apply(Config{SNR: noiseless, IQGain: u.IQGain, IQPhase: u.IQPhase, DC: u.DC, Level: u.Level}, tone(10000, 0.1237))
	below := func(f float64) float64 { return 20 * math.Log10(cmplx.Abs(component(out, 0.1237)/component(out, f))) }
	g, cos := math.Pow(10, 0.3/20), math.Cos(2*math.Pi/180)
	near(t, "image rejection, dB", below(-0.1237), decibel.Of((1+2*g*cos+g*g)/(1-2*g*cos+g*g)), 0.1)
	near(t, "signal over DC, dB", below(0), 18, 0.05)
	near(t, "RMS", math.Sqrt(meanPower(out)), 0.2, 0.001)
}

func TestConverterRoundsAndSaturates(t *testing.T) {
	in := tone(10000, 0.1237)
	for _, bits := range []int{4, 8, 12} {
		step := math.Ldexp(2, -bits)
		out, _ := apply(Config{SNR: noiseless, Bits: bits, Level: 0.9}, in)
		for i := range out {
			out[i] -= 0.9 * in[i]
		}
		near(t, "quantisation noise, dB", decibel.Of(meanPower(out)), decibel.Of(step*step/6), 0.7)
		out, _ = apply(Config{SNR: noiseless, Bits: bits}, []complex64{5 - 5i})
		near(t, "highest code", float64(real(out[0])), 1-step/2, 0)
		near(t, "lowest code", float64(imag(out[0])), step/2-1, 0)
	}
}

func TestClippingAGaussianSignal(t *testing.T) {
	in, _ := apply(Config{SignalPower: 4}, make([]complex64, 50000))
	out, _ := apply(Config{SNR: noiseless, ClipRatio: 1.2}, in)
	near(t, "share of the power left", meanPower(out)/meanPower(in), 1-math.Exp(-1.2*1.2), 0.01)
}

func TestAntennasKeepTheirMeanPower(t *testing.T) {
	for _, c := range []Config{
		{TxAntennas: 4, Rayleigh: true}, {TxAntennas: 2, RxAntennas: 3, Doppler: 10e3},
		{TxAntennas: 1, RxAntennas: 2}, {TxAntennas: 4, RxAntennas: 2},
	} {
		c.SNR = noiseless
		out, channel := apply(c, bursts(1, 20000*c.TxAntennas, 0, 1))
		near(t, "samples per antenna", float64(len(out)/channel.cfg.RxAntennas), 20000, 15)
		near(t, "power", meanPower(out), 1, 0.08)
	}
	// Only the second transmitter sends, so each receiver hears that column.
	in := make([]complex64, 2*100)
	for i := range 100 {
		in[2*i+1] = 1
	}
	out, c := apply(Config{SNR: noiseless, TxAntennas: 2, Rayleigh: true}, in)
	for rx := range 2 {
		taps, lead := c.Response(1, rx)
		near(t, "distance from the reported gain", cmplx.Abs(complex128(out[100+rx]-taps[lead])), 0, 1e-5)
	}
	if out[100] == out[101] {
		t.Error("both receivers have the same gain")
	}
}
