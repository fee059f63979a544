package modem_test

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/modem"
)

// This file is a plain transmitter that follows docs/air-format.md. It shares
// only the payload's codec with the real one.

type pageMCS struct {
	name                  string
	number, bits, repeats int
	rate, preamblePower   float64
}

func pagePN(x uint32, n int) []complex128 {
	symbols := make([]complex128, n)
	for i := range symbols {
		x = 1664525*x + 1013904223
		symbols[i] = complex(1-2*float64(x>>31), 1-2*float64(x>>30&1)) / math.Sqrt2
	}
	return symbols
}

// pageTones is gain·Σ symbols[i]·exp(j2π(lowest+i)n/size) for n from first up to size-1.
func pageTones(symbols []complex128, lowest, size, first int, gain float64) (x []complex128) {
	roots := make([]complex128, size)
	for i := range roots {
		roots[i] = cmplx.Rect(gain, 2*math.Pi*float64(i)/float64(size))
	}
	for n := first; n < size; n++ {
		var sum complex128
		for i, s := range symbols {
			sum += s * roots[(lowest+i)*n&(size-1)]
		}
		x = append(x, sum)
	}
	return x
}

func pageHead(m pageMCS, profile, length, seq int) (x []complex128, salt uint32) {
	return pageHeadWith(m, 1<<52|uint64(profile)<<44|uint64(m.number)<<39|uint64(length)<<24|uint64(seq))
}

// pageHeadWith takes the header's 56 bits before its check.
func pageHeadWith(m pageMCS, fields uint64) (x []complex128, salt uint32) {
	for _, direction := range []float64{1, -1} {
		for n := range 256 {
			t := float64(n) - 127.5
			x = append(x, cmplx.Rect(math.Sqrt(m.preamblePower), direction*math.Pi*0.84*t*t/256))
		}
	}
	header := binary.BigEndian.AppendUint64(nil, fields)[1:]
	salt = crc32.ChecksumIEEE(header)
	header = append(binary.BigEndian.AppendUint16(header, uint16(salt)), 0)
	var coded []float64
	var register uint
	for i := range 78 {
		register = register>>1 | uint(header[i/8]>>(7-i%8)&1)<<6
		for _, generator := range []uint{0o133, 0o171, 0o165} {
			coded = append(coded, 1-2*float64(bits.OnesCount(register&generator)%2))
		}
	}
	for symbols := range slices.Chunk(pagePN(0x48445231, 216*m.repeats), 216) {
		for i := range symbols {
			symbols[i] *= complex(coded[35*2*i%234], coded[35*(2*i+1)%234]) / math.Sqrt2
		}
		x = append(x, pageTones(symbols, -108, 256, -48, 1/math.Sqrt(216))...)
	}
	return x, salt
}

// pageSymbol takes the ratio of one plane's amplitude to that of the plane before.
func pageSymbol(slots []uint8, bitsPerSymbol, s int, ratio float64) complex128 {
	if bitsPerSymbol == 1 {
		return complex(1-2*float64(slots[s]), 0)
	}
	planes := bitsPerSymbol / 2
	var re, im, power float64
	for p := planes - 1; p >= 0; p-- {
		plane := slots[p*len(slots)/planes:]
		re, im = (1-2*float64(plane[2*s]))*(1+re*ratio), (1-2*float64(plane[2*s+1]))*(1+im*ratio)
		power = 2 + power*ratio*ratio
	}
	return complex(re, im) / complex(math.Sqrt(power), 0)
}

func pagePayload(m pageMCS, payload []byte, salt uint32) []complex128 {
	blocks := max(2, int(math.Ceil(float64(codec.InfoBits("lte", len(payload)))/(808*float64(m.bits)*m.rate))))
	slots, coder := make([]uint8, 808*blocks*m.bits), must(codec.New("lte"))
	coder.Configure(len(payload), len(slots), max(1, m.bits/2), salt)
	coder.Encode(slots, payload)

	a := math.Sqrt(1088 / (841.6*1024 + 216*64))
	guard := pageTones(pagePN(0x4b535032, 53), -26, 64, 0, a*math.Sqrt(216.0/53))
	x, s := slices.Clone(guard), 0
	for range blocks {
		carriers := make([]complex128, 864)
		for m, pilot := range pagePN(0x4b535031, 56) {
			carriers[864*(2*m+1)/112] = pilot * complex(math.Sqrt(0.6), 0)
		}
		for k := range carriers {
			if carriers[k] == 0 {
				carriers[k] = pageSymbol(slots, m.bits, s, 0.5)
				s++
			}
		}
		x = slices.Concat(x, pageTones(carriers, -432, 1024, 0, a), guard)
	}
	return x
}

func pageShape(x []complex128) []complex128 {
	out := make([]complex128, len(x)+24)
	for i := range 25 {
		t, tap := float64(i-12), 0.25*2*0.452
		if t != 0 {
			tap = 0.25 * math.Sin(2*math.Pi*0.452*t) / (math.Pi * t) * math.Cos(math.Pi*t/26)
		}
		for n, s := range x {
			out[n+i] += s * complex(tap*min(1, 3.2/cmplx.Abs(s)), 0)
		}
	}
	return out
}

func TestTheAirFormatPageGivesTheSameSamples(t *testing.T) {
	packets := randomPackets(2, 1000)
	packets[0] = packets[0][:1]
	for _, m := range []pageMCS{
		{"qpsk-1/2", 7, 2, 1, 0.5, 0.5}, {"bpsk-3/4", 5, 1, 2, 0.75, 1}, {"16qam-2/3", 13, 4, 1, 2.0 / 3, 1}, {"256qam-3/4", 19, 8, 1, 0.75, 1},
	} {
		var want []complex128
		for seq, p := range packets {
			head, salt := pageHead(m, 1, len(p), seq)
			want = append(want, pageShape(append(head, pagePayload(m, p, salt)...))...)
		}
		got := sendWith(modem.TransmitterConfig{MCS: m.name}, packets)
		if !slices.EqualFunc(got, want, func(a complex64, b complex128) bool { return cmplx.Abs(complex128(a)-b) < 1e-4 }) {
			t.Errorf("%s: the transmitter's %d samples differ from the page's %d", m.name, len(got), len(want))
		}
	}
}
