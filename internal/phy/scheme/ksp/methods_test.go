package ksp

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/qam"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

func fullBand(carriers, guard, pilots int) Waveform {
	return Waveform{
		Carriers: carriers, Used: carriers, Guard: guard, Pilots: pilots,
		GuardShape: "plain", PilotPattern: "comb", GuardPower: 1, PilotPower: 1,
	}
}

var testTaps = []complex64{0.6, -0.3 + 0.4i, 0.1i, 0.5 - 0.2i}

const testNoise = 0.05

// oneBlock is a receiver that has loaded a noisy block, and what went into that.
type oneBlock struct {
	*Receiver
	belief Belief
	sent   []complex64
}

func receiveBlock(w Waveform, m Methods) oneBlock {
	m.Taps, m.Timing, m.CFO = len(testTaps), cmp.Or(m.Timing, "td"), cmp.Or(m.CFO, "fd")
	m.Estimator, m.Refine, m.Detector = cmp.Or(m.Estimator, "low-snr"), cmp.Or(m.Refine, "em"), cmp.Or(m.Detector, "fd")
	b := oneBlock{Receiver: scheme.Checked(NewReceiver(scheme.Checked(NewLayout(w)), m))}
	seed := pn.Sequence(1)
	b.belief = Belief{scheme.Checked(qam.New(2)), seed.QPSK(b.Data(), 1), slices.Repeat([]float32{1}, b.Data())}
	b.sent = make([]complex64, b.Period())
	b.NewShaper().Shape(b.sent, b.belief.Mean)
	var z []complex64
	for _, row := range echoes(b.sent, len(testTaps)).times(column(testTaps)) {
		z = append(z, complex64(row[0]))
	}
	random.New(1).AddNoise(z, testNoise)
	b.Load(z)
	b.SetNoise(testNoise)
	b.channel.Resize(1, len(testTaps))
	copy(b.channel.Data, testTaps)
	return b
}

// channelMatrix is (4.5), or (4.2) with a Period of columns.
func (b oneBlock) channelMatrix(cols int) dense {
	padded := make([]complex64, b.Period())
	copy(padded, testTaps)
	return echoes(padded, cols)
}

func expectClose(t *testing.T, what string, got []complex64, want dense) {
	t.Helper()
	for i, x := range got {
		if !(cmplx.Abs(complex128(x)-want[i][0]) < 2e-4*max(cmplx.Abs(want[i][0]), 1)) {
			t.Fatalf("%s[%d] is %v, not %v", what, i, x, want[i][0])
		}
	}
}

// dataFreePart is T₂ᴴT₂ of (6.12).
func (b oneBlock) dataFreePart() dense {
	tones, all := dataTones(b.Layout, b.Period()), identity(b.Period())
	return all.plus(-1, tones.times(tones.fitter(all)))
}

func TestEstimatorsAreTheirFormulas(t *testing.T) {
	w := fullBand(32, 6, 5)
	fold := tabulate(32, 38, func(i, j int) complex128 { return delta(i == j%32) })
	for name, weight := range map[string]dense{"low-snr": identity(38), "subset": receiveBlock(w, Methods{}).dataFreePart()} {
		b := receiveBlock(w, Methods{Estimator: name})
		b.Estimate()
		expectClose(t, name, b.channel.Data, echoes(b.known, 4).fitter(weight).times(column(b.z)))
	}
	for name, weight := range map[string]dense{
		"td-hard": identity(38),
		"fd-hard": fold.adjoint().times(fold.times(fold.adjoint()).inverse()).times(fold),
	} {
		b := receiveBlock(w, Methods{Refine: name})
		vec.Scale(b.belief.Mean, b.belief.Mean, 0.3) // variance, which decisions must drop
		b.Refine(b.belief)
		expectClose(t, name, b.channel.Data, echoes(b.sent, 4).fitter(weight).times(column(b.z)))
	}
}

func TestZeroForcingIsItsFormula(t *testing.T) {
	for _, regularise := range []bool{false, true} {
		b := receiveBlock(fullBand(32, 6, 5), Methods{Detector: "zf", Regularise: regularise})
		guard := append(make([]complex64, b.Carriers), b.guard...)
		y := column(b.z).plus(-1, b.channelMatrix(b.Period()).times(column(guard)))
		h, carriers := b.channelMatrix(b.Carriers), dataTones(b.Layout, b.Carriers).adjoint()
		power := float64(b.scale*b.scale) * float64(b.Carriers)
		ridge := real(delta(regularise)) * testNoise / power
		inverse := h.adjoint().times(h).plus(ridge, identity(b.Carriers)).inverse()
		equalised := carriers.times(inverse).times(h.adjoint()).times(y)
		covariance := carriers.times(inverse).times(carriers.adjoint())

		b.detector.detect(&b.data)
		gotY, gotH, weight := b.data.Block(0)
		for k := range gotY {
			bias := 1 - complex(ridge, 0)*covariance[k][k]
			symbol := equalised[k][0] / bias / complex(math.Sqrt(power), 0)
			snr := bias * complex(power/testNoise, 0) / covariance[k][k]
			got := []complex64{gotY[k] / gotH[k], complex(stat.Power(gotH[k])*weight[k], 0)}
			expectClose(t, "symbol and SNR", got, dense{{symbol}, {snr}})
		}
	}
}

func TestMLSDFindsTheNearestSequence(t *testing.T) {
	b := receiveBlock(fullBand(8, 4, 3), Methods{Detector: "mlsd"})
	random.New(2).AddNoise(b.z, 2)
	if err := b.SetConstellation(b.belief.Constellation); err != nil {
		t.Fatal(err)
	}
	var nearest []complex64
	least, block, shaper := math.Inf(1), make([]complex64, b.Period()), b.NewShaper()
	for n := range 1 << (2 * b.Data()) {
		var symbols []complex64
		for k := range b.Data() {
			symbols = append(symbols, stat.Phasor(math.Pi*(0.25+0.5*float64(n>>(2*k)&3))))
		}
		shaper.Shape(block, symbols)
		residual := column(b.z).plus(-1, b.channelMatrix(b.Period()).times(column(block)))
		if distance := real(residual.adjoint().times(residual).trace()); distance < least {
			least, nearest = distance, symbols
		}
	}
	expectClose(t, "sequence", b.Detect().y.Data, column(nearest))
	if b.SetConstellation(scheme.Checked(qam.New(6))) == nil {
		t.Error("a search over 30 bits was accepted")
	}
}

func TestCramerRaoIsTheGaussianBound(t *testing.T) {
	b := receiveBlock(fullBand(32, 6, 5), Methods{})
	bound, known := b.NewCramerRao(), echoes(b.known, 4)
	low := known.adjoint().times(known).inverse().trace()
	high := known.adjoint().times(b.dataFreePart()).times(known).inverse().trace()
	expectClose(t, "limits", []complex64{complex(bound.Low, 0), complex(bound.High, 0)}, dense{{low}, {high}})
	for noise, want := range map[float32]float32{1e4: bound.Low, 1e-5: bound.High} {
		if got := bound.At(testTaps, noise) / noise; math.Abs(float64(got/want-1)) > 0.01 {
			t.Errorf("at a noise of %g the bound is %g times that, not %g", noise, got, want)
		}
	}
	// Between its limits it has one approximation more (6.19) than Slepian and Bangs's formula.
	if got, want := float64(bound.At(testTaps, 0.3)), b.slepianBangs(0.3); math.Abs(got/want-1) > 0.05 {
		t.Errorf("the bound is %g, not %g", got, want)
	}
}

// slepianBangs is the Cramér-Rao bound for a Gaussian block whose data arrives without transients (6.9).
func (b oneBlock) slepianBangs(noise float64) float64 {
	tones, known, n := dataTones(b.Layout, b.Period()), echoes(b.known, len(testTaps)), len(testTaps)
	delayed := func(taps dense) dense { // F̃H̃
		return tabulate(b.Period(), b.Data(), func(i, k int) (sum complex128) {
			for l := range taps {
				sum += taps[l][0] * tones[(i-l+b.Carriers)%b.Carriers][k]
			}
			return sum * complex(float64(b.scale)*math.Sqrt(float64(b.Carriers)), 0)
		})
	}
	data := delayed(column(testTaps))
	precision := data.times(data.adjoint()).plus(noise, identity(b.Period())).inverse()
	var means, covariances []dense
	for p := range 2 * n {
		step := tabulate(n, 1, func(l, _ int) complex128 { return delta(l == p) + 1i*delta(l+n == p) })
		half := delayed(step).times(data.adjoint())
		means, covariances = append(means, known.times(step)), append(covariances, precision.times(half.plus(1, half.adjoint())))
	}
	return real(tabulate(2*n, 2*n, func(p, q int) complex128 {
		mean := means[p].adjoint().times(precision).times(means[q]).trace()
		return complex(2*real(mean)+real(covariances[p].times(covariances[q]).trace()), 0)
	}).inverse().trace())
}

func TestPilotPatterns(t *testing.T) {
	if got := comb(32, 5); !slices.Equal(got, []int{3, 9, 15, 21, 27}) {
		t.Errorf("the comb is %v", got)
	}
	for name, pattern := range pilotPatterns {
		for _, size := range [][2]int{{8, 0}, {8, 7}, {864, 56}, {1024, 593}} {
			places := pattern(size[0], size[1])
			inside := !slices.ContainsFunc(places, func(p int) bool { return p < 0 || p >= size[0] })
			if !inside || !slices.IsSorted(places) || len(slices.Compact(places)) != size[1] {
				t.Errorf("%s puts %d pilots on %d carriers at %v", name, size[1], size[0], places)
			}
		}
	}
}

func TestTDSGuardIsAMaximumLengthSequence(t *testing.T) {
	for guard, want := range map[int][2]int{100: {19, 63}, 50: {10, 31}, 5: {1, 3}, 2048: {513, 1023}} {
		w := fullBand(4096, guard, 0)
		samples := scheme.Checked(tdsGuard(w))
		prefix, period := tdsParts(guard)
		if [2]int{prefix, period} != want || !slices.Equal(samples[:guard-period], samples[period:]) {
			t.Fatalf("a guard of %d has a prefix of %d and does not repeat after %d", guard, prefix, period)
		}
		lags := make([]complex64, period)
		correlateCircular(lags, samples[:period], samples[:period], make([]complex64, 2*period))
		expectClose(t, "autocorrelation", lags, tabulate(period, 1, func(l, _ int) complex128 {
			return delta(l == 0)*complex(float64(period+1), 0) - 1
		}))
	}
}

func TestEveryMethodOnAFlatChannel(t *testing.T) {
	const blocks, start, offset = 8, 40, 2e-4
	w := fullBand(256, 50, 32)
	w.GuardShape = tdsShape
	layout, seed := scheme.Checked(NewLayout(w)), pn.Sequence(1)
	z := make([]complex64, (blocks+1)*layout.Period())
	for i := range blocks {
		layout.NewShaper().Shape(z[start+i*layout.Period():][:layout.Period()], seed.QPSK(layout.Data(), 1))
	}
	methods := Methods{Taps: 1, Timing: "fd", CFO: "fd", Estimator: "fd-pilot", Refine: "em", Detector: "fd"}
	for name := range timers {
		methods.Timing = name
		tolerance := map[string]int{"slide": 2}[name] // its peak is as wide as the repetition
		got := scheme.Checked(NewReceiver(layout, methods)).Locate(z, blocks, Search{0, 2 * start, 1})
		if max(got-start, start-got) > tolerance {
			t.Errorf("timing %s finds %d, not %d", name, got, start)
		}
	}
	vec.Rotate(z, z, 1, 2*math.Pi*offset)
	for name := range cfoEstimators {
		methods.CFO = name
		r := scheme.Checked(NewReceiver(layout, methods))
		r.Load(z[start:][:blocks*layout.Period()])
		tolerance := cmp.Or(map[string]float64{"td": 0.3}[name], 0.02) // td takes the data for noise
		if got := r.CFO(); math.Abs(got/offset-1) > tolerance {
			t.Errorf("cfo %s finds %g, not %g", name, got, offset)
		}
	}
}

func TestEveryMethodRunsWithoutAllocating(t *testing.T) {
	for _, m := range []Methods{
		{Timing: "slide", CFO: "slide", Estimator: "subset", Refine: "td-hard", Detector: "zf"},
		{Timing: "cpc", CFO: "cpc", Refine: "fd-hard"},
		{Timing: "guard", CFO: "guard"},
	} {
		w := fullBand(32, 6, 5)
		w.GuardShape, m.Regularise = tdsShape, true
		b := receiveBlock(w, m)
		z := slices.Repeat(b.z, 3)
		b.belief.Mean = slices.Repeat(b.belief.Mean, 2)
		b.belief.Energy = slices.Repeat(b.belief.Energy, 2)
		if n := testing.AllocsPerRun(2, func() {
			b.Load(z[b.locateWindow(z, 2, Search{0, 2, 1}):][:2*b.Period()])
			b.CFO()
			b.Estimate()
			b.Refine(b.belief)
			b.Detect()
		}); n != 0 {
			t.Errorf("%+v allocates %v times", m, n)
		}
	}
}
