package fec_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/simd"
)

func newConv(t testing.TB, generators ...uint) *fec.Conv {
	t.Helper()
	conv, err := fec.NewConv(generators...)
	if err != nil {
		t.Fatal(err)
	}
	return conv
}

func encodeRSC(code *fec.RSC, info []uint8, terminated bool) (sys, parity []uint8) {
	sys, parity = slices.Clone(info), make([]uint8, len(info))
	tail := make([]uint8, 2*code.Memory())
	code.Terminate(tail, code.Encode(parity, info))
	for i := 0; terminated && i < len(tail); i += 2 {
		sys, parity = append(sys, tail[i]), append(parity, tail[i+1])
	}
	return sys, parity
}

// words lists every word of n bits.
func words(n int) (all [][]uint8) {
	for word := range 1 << n {
		bits := make([]uint8, n)
		for i := range bits {
			bits[i] = uint8(word >> i & 1)
		}
		all = append(all, bits)
	}
	return all
}

func TestBadGeneratorsAreRefused(t *testing.T) {
	for _, generators := range [][]uint{{}, {0o7}, {0, 0}, {0o7, 0o6}, {0o133, 0o71}, {0o561, 0o753}, {7, 5, 7, 5}} {
		if _, err := fec.NewConv(generators...); err == nil {
			t.Errorf("%o was accepted", generators)
		}
	}
}

// An impulse gives the quotient of the polynomials, here worked out by long division.
func TestRSCImpulseResponses(t *testing.T) {
	for code, want := range map[*fec.RSC][]uint8{
		fec.LTE:          {1, 1, 1, 1, 0, 0, 1, 0, 1, 1},
		fec.FourState:    {1, 1, 1, 0, 1, 1, 0, 1, 1, 0},
		fec.SixteenState: {1, 1, 0, 0, 1, 0, 1, 0, 0, 1},
	} {
		if _, got := encodeRSC(code, []uint8{0: 1, 9: 0}, false); !bytes.Equal(got, want) {
			t.Errorf("%d states: got %v, want %v", code.States(), got, want)
		}
	}
}

func TestConvImpulseResponse(t *testing.T) {
	got := make([]uint8, 21)
	newConv(t, 0o133, 0o171, 0o165).Encode(got, []uint8{1})
	if want := []uint8{1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1}; !bytes.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBCJRMatchesExhaustiveSearch(t *testing.T) {
	ch := newChannel(1, 0.5)
	for _, code := range []*fec.RSC{fec.FourState, fec.LTE, fec.SixteenState} {
		for _, terminated := range []bool{false, true} {
			sys, parity := encodeRSC(code, ch.bits(8), terminated)
			n := len(sys)
			soft, prior, post := make([]float32, 2*n), make([]float32, n), make([]float32, 2*n)
			for i := range n {
				soft[i], soft[n+i], prior[i] = ch.soft(sys[i]), ch.soft(parity[i]), ch.soft(sys[i])
			}
			fec.NewBCJR(code).Decode(post[:n], post[n:], soft[:n], soft[n:], prior, terminated)

			best := slices.Repeat([][2]float32{{-1e9, -1e9}}, 2*n)
			for _, info := range words(8) {
				sys, parity := encodeRSC(code, info, terminated)
				var score float32
				for i := range n {
					score -= float32(sys[i])*(soft[i]+prior[i]) + float32(parity[i])*soft[n+i]
				}
				for i, bit := range slices.Concat(sys, parity) {
					best[i][bit] = max(best[i][bit], score)
				}
			}
			for i, b := range best {
				if math.Abs(float64(post[i]-b[0]+b[1])) > 1e-3 {
					t.Fatalf("%d states, terminated %v: bit %d has %v, want %v", code.States(), terminated, i, post[i], b[0]-b[1])
				}
			}
		}
	}
}

func TestViterbiMatchesExhaustiveSearch(t *testing.T) {
	ch, all := newChannel(2, 0), words(8)
	for _, generators := range [][]uint{{0o7, 0o5}, {0o23, 0o35}, {0o133, 0o171}, {0o133, 0o171, 0o165}} {
		conv := newConv(t, generators...)
		codeword, soft, got := make([]uint8, conv.CodedBits(8)), make([]int16, conv.CodedBits(8)), make([]uint8, 8)
		cost := func(info []uint8) (sum int) {
			conv.Encode(codeword, info)
			for i, bit := range codeword {
				sum += int(bit) * int(soft[i])
			}
			return sum
		}
		for round := range 32 {
			for i := range soft {
				soft[i] = int16(ch.Uint32()) >> (round % 16)
			}
			least := cost(slices.MinFunc(all, func(a, b []uint8) int { return cost(a) - cost(b) }))
			simd.Each(func(level simd.Level) {
				if conv.Decode(got, soft); cost(got) != least {
					t.Fatalf("%o, %v: the path costs %d, the best %d", generators, level, cost(got), least)
				}
			})
		}
	}
}

func TestViterbiKernelsAgreeOnLongFullScaleInput(t *testing.T) {
	const k = 30000
	ch, conv := newChannel(3, 0), newConv(t, 0o133, 0o171, 0o165)
	info, codeword := ch.bits(k), make([]uint8, conv.CodedBits(k))
	conv.Encode(codeword, info)
	clean, ties := make([]int16, len(codeword)), make([]int16, len(codeword))
	for i, bit := range codeword {
		clean[i], ties[i] = math.MaxInt16^-int16(bit), int16(ch.IntN(3)-1)
	}
	got, want := make([]uint8, k), make([]uint8, k)
	conv.Decode(want, ties)
	simd.Each(func(level simd.Level) {
		if conv.Decode(got, clean); !bytes.Equal(got, info) {
			t.Errorf("%v: wrong bits from full-scale input", level)
		}
		if conv.Decode(got, ties); !bytes.Equal(got, want) {
			t.Errorf("%v breaks ties differently", level)
		}
	})
}

func TestEveryQPPIsAPermutation(t *testing.T) {
	sizes := 0
	for n := 1; n <= fec.MaxQPP; n, sizes = n+1, sizes+1 {
		q := fec.FitQPP(n)
		seen := make([]bool, q.K)
		for _, i := range q.Interleaver(nil) {
			seen[i] = true
		}
		if slices.Contains(seen, false) {
			t.Errorf("%+v is not a permutation", q)
		}
		n = q.K
	}
	if sizes != 188+36 {
		t.Errorf("there are %d sizes", sizes)
	}
}

// This follows the steps of TS 36.212, 5.1.4.1, with its table and formulas.
func TestCircularBufferFollowsTheStandard(t *testing.T) {
	const null = -1
	p := [32]int{0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30, 1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31}
	for _, c := range []struct{ k, filler int }{{40, 0}, {56, 8}, {6144, 56}} {
		rows := (c.k + 4 + 31) / 32
		size := 32 * rows
		y := func(stream, i int) int32 {
			if i -= size - c.k - 4; i < 0 || stream < 2 && i < c.filler {
				return null
			}
			return int32(3*i + stream)
		}
		w := make([]int32, 3*size)
		for k := range size {
			at := p[k/rows] + 32*(k%rows)
			w[k], w[size+2*k], w[size+2*k+1] = y(0, at), y(1, at), y(2, (at+1)%size)
		}
		want := slices.DeleteFunc(slices.Concat(w[2*rows:], w[:2*rows]), func(v int32) bool { return v == null })
		if got := fec.CircularBuffer(nil, 3*c.k+12, c.filler); !slices.Equal(got, want) {
			t.Errorf("%+v: the order differs", c)
		}
	}
}

func TestTurboWithRandomInterleaver(t *testing.T) {
	for _, code := range []*fec.RSC{fec.FourState, fec.SixteenState} {
		ch, turbo := newChannel(4, 1), fec.NewTurbo(code, fec.RandomInterleaver(919, 1))
		codeword, post, d := make([]uint8, turbo.CodedBits()), make([]float32, turbo.CodedBits()), turbo.NewDecoder()
		turbo.Encode(codeword, ch.bits(919))
		for _, i := range turbo.HalfRate() {
			d.Channel[i] = ch.soft(codeword[i])
		}
		if n := testing.AllocsPerRun(4, d.Iterate); n != 0 {
			t.Errorf("an iteration allocates %v times", n)
		}
		d.Posterior(post)
		for i, bit := range codeword {
			if post[i]*(1-2*float32(bit)) <= 0 {
				t.Fatalf("%d states: bit %d is %d but has posterior %v", code.States(), i, bit, post[i])
			}
		}
	}
}
