package acquire_test

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

func header(mcs string, seq uint32) framing.Header {
	return framing.Header{Version: framing.Version1, Profile: 1, MCS: scheme.Checked(framing.ParseMCS(mcs)), Kind: 2, Length: 1234, Seq: seq}
}

func written(h framing.Header) []complex64 {
	x := make([]complex64, acquire.Standard.Len(h.MCS))
	acquire.Standard.NewWriter().Write(x, h)
	return x
}

// arrival is one path of a burst, with its carrier offset in cycles per sample.
type arrival struct {
	header framing.Header
	start  int
	gain   complex128
	cfo    float64
}

const (
	streamLen = 12_000
	// blur is how many samples the sidelobes of a chirp's correlation add on either side of a path.
	blur = 3
)

func stream(seed uint64, snr float64, arrivals ...arrival) []complex64 {
	x := make([]complex64, streamLen)
	for _, a := range arrivals {
		for n, v := range written(a.header) {
			x[a.start+n] += v * complex64(a.gain*cmplx.Rect(1, 2*math.Pi*a.cfo*float64(a.start+n)))
		}
	}
	random.New(seed).AddNoise(x, decibel.Power(-snr))
	return x
}

// find gives a Finder the stream in pieces, and keeps no more of it than the Finder asks for.
func find(x []complex64, piece int) (found []acquire.Sync) {
	padded := slices.Concat(make([]complex64, acquire.Standard.Lookback()), x, make([]complex64, acquire.Standard.Lookahead()))
	f := acquire.Standard.NewFinder()
	for end := acquire.Standard.Lookback(); end < len(padded); {
		end = min(end+piece, len(padded))
		first := max(f.Oldest(), -int64(acquire.Standard.Lookback()))
		w := acquire.Window{First: first, Samples: padded[int(first)+acquire.Standard.Lookback() : end : end]}
		for s, ok := f.Next(w); ok; s, ok = f.Next(w) {
			found = append(found, s)
		}
	}
	return found
}

// findOne returns the one burst whose header can be read.
func findOne(t *testing.T, x []complex64, want framing.Header) acquire.Sync {
	t.Helper()
	found := slices.DeleteFunc(find(x, len(x)), func(s acquire.Sync) bool { return s.Err != nil })
	if len(found) != 1 || found[0].Header != want {
		t.Fatalf("found %+v, not one burst with %+v", found, want)
	}
	return found[0]
}

// The figures are those of docs/air-format.md.
func TestWriterFollowsTheAirFormat(t *testing.T) {
	for mcs, want := range map[string]struct {
		power   float64
		repeats int
	}{
		"16qam-1/2": {1, 1}, "qpsk-1/2": {0.5, 1}, "qpsk-1/3": {1, 2}, "bpsk-1/2": {2, 4}, "bpsk-1/6": {4, 8}, "bpsk-1/12": {4, 16},
	} {
		h := header(mcs, 7)
		x := written(h)
		if len(x) != 512+304*want.repeats {
			t.Fatalf("%s: %d samples do not make %d repeats", mcs, len(x), want.repeats)
		}
		chirps := make([]complex64, 512)
		for n := range 256 {
			c := cmplx.Rect(math.Sqrt(want.power), math.Pi*0.84*math.Pow(float64(n)-127.5, 2)/256)
			chirps[n], chirps[256+n] = complex64(c), complex64(cmplx.Conj(c))
		}
		if miss := dsptest.Distance(x[:512], chirps); miss > 1e-4 {
			t.Errorf("%s: the chirps are off by an energy of %g", mcs, miss)
		}
		if got := float64(vec.Energy(x)); math.Abs(got/acquire.Standard.Energy(h.MCS)-1) > 0.03 {
			t.Errorf("%s: the energy is %.0f, and Energy says %.0f", mcs, got, acquire.Standard.Energy(h.MCS))
		}
	}
}

func TestFinderMeasuresDelayOffsetAndInversion(t *testing.T) {
	for i, cfo := range []float64{0, 1e-3, -0.0123, 0.05, -0.1, 0.1} {
		for _, inverted := range []bool{false, true} {
			a := arrival{header("16qam-1/2", uint32(i)), 1777 * i, 1i, cfo}
			x := stream(uint64(i), 15, a)
			if inverted {
				vec.Conj(x, x)
			}
			s := findOne(t, x, a.header)
			if math.Abs(float64(s.Start)-float64(a.start)) > blur || s.Spread > 2*blur || math.Abs(s.CFO-cfo) > 4e-5 || s.Inverted != inverted {
				t.Errorf("a burst at %d with an offset of %g, inverted %v, is found as %+v", a.start, cfo, inverted, s)
			}
		}
	}
}

func TestABurstStartsWithItsEarliestPath(t *testing.T) {
	const start, delay = 3000, 25
	h := header("qpsk-1/2", 1)
	for _, echo := range []complex128{0.4, 1i, -2.5} {
		s := findOne(t, stream(1, 20, arrival{h, start, 1, 0.02}, arrival{h, start + delay, echo, 0.02}), h)
		if last := s.Start + int64(s.Spread); s.Start < start-blur || s.Start > start || last < start+delay || last > start+delay+blur {
			t.Errorf("with an echo of %v, the paths at %d and %d are found from %d to %d", echo, start, start+delay, s.Start, last)
		}
	}
}

// Two chirps of N samples, N apart, measure an offset to 1/(2πN√(N·SNR)) at best.
func TestTheOffsetIsNearItsBound(t *testing.T) {
	const trials, cfo = 60, 0.031
	a, squares := arrival{header("16qam-1/2", 1), 500, 1, cfo}, 0.0
	for seed := range uint64(trials) {
		squares += math.Pow(findOne(t, stream(seed, 0, a), a.header).CFO-cfo, 2)
	}
	if rms, bound := math.Sqrt(squares/trials), 1/(2*math.Pi*256*16); rms > min(1.3*bound, scheme.CoarseCFOError) {
		t.Errorf("at 0 dB the RMS error is %.3g, and the bound %.3g", rms, bound)
	}
}

func TestRepeatsCarryAHeaderFarUnderTheNoise(t *testing.T) {
	a := arrival{header("bpsk-1/12", 9), 2000, 1, -0.04}
	for seed := range uint64(10) {
		findOne(t, stream(seed, -12, a), a.header)
	}
}

func TestWhatIsFoundDoesNotDependOnThePieces(t *testing.T) {
	x := stream(1, 5,
		arrival{header("qpsk-1/2", 1), 0, 1, 0.09},
		arrival{header("bpsk-1/2", 2), 816, 30, -0.02},
		arrival{header("qpsk-1/2", 3), streamLen - 816, 1, 0})
	whole := find(x, len(x))
	var seqs []uint32
	for _, s := range whole {
		if s.Err == nil {
			seqs = append(seqs, s.Header.Seq)
		}
	}
	if !slices.Equal(seqs, []uint32{1, 2, 3}) {
		t.Fatalf("found %+v", whole)
	}
	for _, piece := range []int{1, 97, 4096} {
		if got := find(x, piece); !slices.Equal(got, whole) {
			t.Errorf("pieces of %d give %+v, not %+v", piece, got, whole)
		}
	}
}

func TestAPreambleWithoutItsHeaderIsReported(t *testing.T) {
	x := stream(1, 10)
	vec.Add(x[1000:1512], x[1000:], written(header("qpsk-1/2", 1)))
	if found := find(x, len(x)); len(found) != 1 || !errors.Is(found[0].Err, framing.ErrHeaderDamaged) {
		t.Errorf("found %+v", found)
	}
}

func TestNoiseSilenceAndAToneHoldNoBurst(t *testing.T) {
	const n = 500_000
	tone := slices.Repeat([]complex64{1}, n)
	vec.Rotate(tone, tone, 0, 0.3)
	for name, x := range map[string][]complex64{"noise": dsptest.Noise(dsptest.Rand(1), n, 1), "silence": make([]complex64, n), "a tone": tone} {
		if found := find(x, n); len(found) > 0 {
			t.Errorf("%s holds %+v", name, found)
		}
	}
}
