package frontend

import (
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/dsptest"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

func realigned(raw []byte, cut int) (out []complex64, slips int64) {
	var r Realigner
	in := make([]complex64, len(raw)/2)
	vec.FromCU8(in, raw)
	emit := func(x []complex64) { out = append(out, x...) }
	for piece := range slices.Chunk(in, cut) {
		r.Process(piece, emit)
	}
	r.Flush(emit)
	return out, r.Slips
}

func asBytes(x []complex64) []byte {
	raw := make([]byte, 2*len(x))
	vec.ToCU8(raw, x)
	return raw
}

func TestAChirpAfterASlipIsPairedAgainFromItsStart(t *testing.T) {
	const chirpAt, length = 9000, 300
	x := dsptest.Noise(dsptest.Rand(1), 20_000, 1e-3)
	for n := range 2 * length {
		time, sign := float64(n%length-length/2), float64(1-n/length*2)
		x[chirpAt+n] += 0.05 + 0.2*stat.Phasor(sign*math.Pi*0.7/length*time*time)
	}
	whole, _ := realigned(asBytes(x), len(x))
	for _, lost := range []int{0, 4001, 12_000} {
		for _, cut := range []int{7, 1000, len(x)} {
			got, slips := realigned(slices.Delete(asBytes(x), lost, lost+1), cut)
			if slips != 1 || !slices.Equal(got[chirpAt:], whole[chirpAt:len(got)]) {
				t.Errorf("byte %d lost, in pieces of %d: %d slips, or other samples", lost, cut, slips)
			}
		}
	}
}

func TestOtherSignalsAreNoSlip(t *testing.T) {
	for name, signal := range map[string]func(n int, noise complex64) complex64{
		"noise":          func(_ int, noise complex64) complex64 { return noise },
		"skewed noise":   func(_ int, noise complex64) complex64 { return noise + complex(0, 0.17*real(noise)) },
		"a tone near DC": func(n int, noise complex64) complex64 { return 0.5*stat.Phasor(float64(n)*0.02) + noise/100 },
		"a hopping tone": func(n int, noise complex64) complex64 { return 0.5*stat.Phasor(float64(n*(n/150%97))/30) + noise/10 },
		"pulses":         func(n int, noise complex64) complex64 { return (0.6+0.6i)*complex(float32(n%41/39), 0) + noise/20 },
		"bursts":         func(n int, noise complex64) complex64 { return noise * complex(float32(n%301/250), 0) },
		"BPSK at an angle": func(n int, noise complex64) complex64 {
			return (0.3+0.3i)*complex(float32((n/9)*(n/9)%7%3-1), 0) + noise/20
		},
	} {
		x := dsptest.Noise(dsptest.Rand(2), 400_000, 0.04)
		for n := range x {
			x[n] = signal(n, x[n])
		}
		if _, slips := realigned(asBytes(x), 5000); slips != 0 {
			t.Errorf("%s gave %d slips", name, slips)
		}
	}
}
