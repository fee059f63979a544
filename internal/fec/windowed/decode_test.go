package windowed

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

// testSizes, in bytes, give every number of lanes, with and without filler.
var testSizes = []int{1056, 1, 5, 15, 17, 33, 65, 127, 130, 256, 768, 1004}

var testPasses = []Pass{{Percent: 75}, {Percent: 100, LogMAP: true}}

// block is a random codeword, made by the plain encoder.
type block struct {
	data     []byte
	turbo    *fec.Turbo
	codeword []uint8
	cellOf   []int32
}

func newBlock(c *Code, dataBytes int, rng *rand.Rand) block {
	c.Resize(dataBytes)
	b := block{data: make([]byte, dataBytes), turbo: fec.NewTurbo(fec.LTE, c.qpp.Interleaver(nil))}
	for i := range b.data {
		b.data[i] = byte(rng.Uint32())
	}
	info := make([]uint8, c.qpp.K)
	fec.Unpack(info[c.filler:], b.data)
	b.codeword = make([]uint8, c.CodedBits())
	b.turbo.Encode(b.codeword, info)
	for i := range b.codeword {
		b.cellOf = append(b.cellOf, int32(i))
	}
	c.ToCells(b.cellOf)
	return b
}

// start returns a decoder loaded with soft(±1) for each bit.
func (b block) start(c *Code, soft func(sign float64) float64) *Decoder {
	cells := make([]int16, c.Cells())
	for i, bit := range b.codeword {
		cells[b.cellOf[i]] = int16(soft(1 - 2*float64(bit)))
	}
	d := c.NewDecoder()
	d.Reset()
	d.Load(cells)
	return d
}

func (b block) posterior(d *Decoder, pass Pass) []int16 {
	cells, post := make([]int16, d.code.Cells()), make([]int16, len(b.cellOf))
	d.Posterior(cells, pass)
	for i, cell := range b.cellOf {
		post[i] = cells[cell]
	}
	return post
}

func TestEncodeMatchesPlainEncoderAtEverySize(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var c Code
	for n := 1; n <= fec.MaxQPP/8; n = c.qpp.K/8 + 1 {
		b := newBlock(&c, n, rng)
		cells := bytes.Repeat([]uint8{1}, c.Cells())
		c.Encode(cells, b.data)
		for i, bit := range b.codeword {
			if cells[b.cellOf[i]] != bit {
				t.Fatalf("K=%d: bit %d differs", c.qpp.K, i)
			}
		}
	}
}

func TestInstructionSetsAgreeExactly(t *testing.T) {
	inputs := map[string]func(*rand.Rand, float64) float64{
		"noisy":     func(r *rand.Rand, sign float64) float64 { return 20*sign + 26*r.NormFloat64() },
		"saturated": func(r *rand.Rand, sign float64) float64 { return math.Copysign(llr.Max, sign+r.NormFloat64()) },
		"garbage":   func(r *rand.Rand, _ float64) float64 { return float64(int16(r.Uint32())) },
	}
	var c Code
	for name, input := range inputs {
		for _, size := range testSizes {
			var want []int16
			simd.Each(func(level simd.Level) {
				rng := rand.New(rand.NewPCG(2, uint64(size)))
				b := newBlock(&c, size, rng)
				d := b.start(&c, func(sign float64) float64 { return input(rng, sign) })
				var got []int16
				for half := range 7 {
					d.Half(testPasses[half/2%2])
					d.Decide(b.data)
					for _, cell := range c.cellOf {
						got = append(got, d.extrinsic[cell])
					}
					for _, v := range b.data {
						got = append(got, int16(v))
					}
				}
				got = slices.Concat(got, b.posterior(d, testPasses[0]), b.posterior(d, testPasses[1]))
				if level == simd.Portable {
					want = got
				} else if !slices.Equal(got, want) {
					t.Errorf("%s, %d bytes: %v differs from Go", name, size, level)
				}
			})
		}
	}
}

func TestSaturatedInputWithErrorsDecodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var c Code
	simd.Each(func(level simd.Level) {
		for _, size := range testSizes {
			for _, pass := range testPasses {
				b := newBlock(&c, size, rng)
				d := b.start(&c, func(sign float64) float64 {
					if rng.IntN(25) == 0 {
						sign = -sign
					}
					return sign * math.MaxInt16
				})
				got := make([]byte, size)
				for range 16 {
					d.Half(pass)
					d.Decide(got)
				}
				if !bytes.Equal(got, b.data) {
					t.Errorf("%v, %d bytes, %+v: wrong data", level, size, pass)
				}
			}
		}
	})
}

// One window with nothing scaled or limited is plain max-log-MAP.
func TestPosteriorMatchesFloatDecoder(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var c Code
	b := newBlock(&c, 15, rng)
	d := b.start(&c, func(sign float64) float64 { return 10*sign + 20*rng.NormFloat64() })
	plain := b.turbo.NewDecoder()
	plain.Scale = 1
	for i, cell := range b.cellOf {
		plain.Channel[i] = float32(d.channel[cell])
	}
	got, want := b.posterior(d, Pass{Percent: 100}), make([]float32, len(b.cellOf))

	// Each encoder's bits are judged as its decoder runs.
	for encoder := range 2 {
		plain.Posterior(want)
		plain.Half()
		for i := range want {
			owner := 1
			if k := c.qpp.K; i < 3*k && i%3 == 1 || i >= 3*k && i < 3*k+tailCells {
				owner = 0
			}
			if owner == encoder && float32(got[i]) != want[i] {
				t.Fatalf("bit %d has posterior %d, want %v", i, got[i], want[i])
			}
		}
	}
}
