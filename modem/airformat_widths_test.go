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
	"github.com/ofdmlink/ofdmlink/radio"
)

// This file is a plain transmitter that follows docs/air-format-widths.md.

// pageWidth is a column of the page's table.
type pageWidth struct {
	name                             string
	fingerprint                      uint64
	rate                             float64
	chirp, size, prefix, headerWidth int
	piloted                          bool
	carriers, used, pilots, guard    int
	guardPower                       float64
}

var pageWidths = []pageWidth{
	{"ksp-25k", 8, 27e3, 128, 128, 16, 104, true, 128, 104, 12, 16, 0.1},
	{"ksp-100k", 9, 108e3, 128, 128, 16, 104, true, 256, 212, 14, 16, 0.1},
	{"ksp-200k", 10, 216e3, 128, 128, 16, 104, true, 256, 212, 14, 16, 0.1},
	{"ksp-600k", 11, 640e3, 128, 128, 16, 104, true, 256, 214, 20, 24, 0.1},
	{"ksp-8m", 12, 8e6, 256, 256, 64, 216, false, 1024, 864, 72, 80, 0.25},
	{"ksp-20m", 13, 20e6, 512, 512, 128, 432, false, 2048, 1728, 136, 144, 0.25},
}

// burst is a transmitter's first, with no station's name and no key.
func (w pageWidth) burst(m pageMCS, packet []byte) []complex128 {
	body := append([]byte{0}, packet...)
	header := binary.BigEndian.AppendUint64(nil, 2<<52|w.fingerprint<<40|uint64(m.number)<<35|uint64(len(body))<<19)[1:]
	salt := crc32.ChecksumIEEE(header)
	header = binary.BigEndian.AppendUint16(header, uint16(salt))
	return pageShape(slices.Concat(w.preamble(m), w.header(m, header), w.payload(m, body, salt)))
}

func (w pageWidth) preamble(m pageMCS) (x []complex128) {
	length := float64(w.chirp)
	for _, direction := range []float64{1, -1} {
		for n := range w.chirp {
			t := float64(n) - (length-1)/2
			x = append(x, cmplx.Rect(math.Sqrt(m.preamblePower), direction*math.Pi*0.84*t*t/length))
		}
	}
	return x
}

func (w pageWidth) header(m pageMCS, header []byte) (x []complex128) {
	header = append(header, 0)
	var coded []float64
	for i, register := 0, uint(0); i < 78; i++ {
		register = register>>1 | uint(header[i/8]>>(7-i%8)&1)<<6
		for _, generator := range []uint{0o133, 0o171, 0o165} {
			coded = append(coded, 1-2*float64(bits.OnesCount(register&generator)%2))
		}
	}
	blocks, q := m.repeats, 0
	if w.piloted {
		blocks *= 2
	}
	for symbols := range slices.Chunk(pagePN(0x48445231, w.headerWidth*blocks), w.headerWidth) {
		for i := range symbols {
			if !w.piloted || i%8 != 4 {
				symbols[i] *= complex(coded[35*2*q%234], coded[35*(2*q+1)%234]) / math.Sqrt2
				q++
			}
		}
		if !w.piloted {
			q = 0
		}
		x = append(x, pageTones(symbols, -w.headerWidth/2, w.size, -w.prefix, 1/math.Sqrt(float64(w.headerWidth)))...)
	}
	return x
}

func (w pageWidth) payload(m pageMCS, body []byte, salt uint32) []complex128 {
	data := w.used - w.pilots
	blocks := max(2, int(math.Ceil(float64(codec.InfoBits("lte", len(body)))/(float64(data*m.bits)*m.rate))))
	slots, coder := make([]uint8, data*blocks*m.bits), must(codec.New("lte"))
	coder.Configure(len(body), len(slots), max(1, m.bits/2), salt)
	coder.Encode(slots, body)

	guardPower := w.guardPower * float64(w.used)
	a := math.Sqrt(float64(w.carriers+w.guard) / ((float64(data)+0.6*float64(w.pilots))*float64(w.carriers) + guardPower*float64(w.guard)))
	h := w.guard*w.used/(2*w.carriers) - 1
	guard := make([]complex128, w.guard)
	for i, g := range pagePN(0x4b535032, 2*h+1) {
		for n := range guard {
			guard[n] += g * cmplx.Rect(a*math.Sqrt(guardPower/float64(2*h+1)), 2*math.Pi*float64((i-h)*n)/float64(w.guard))
		}
	}
	x, s := slices.Clone(guard), 0
	for range blocks {
		carriers := make([]complex128, w.used)
		for p, pilot := range pagePN(0x4b535031, w.pilots) {
			carriers[w.used*(2*p+1)/(2*w.pilots)] = pilot * complex(math.Sqrt(0.6), 0)
		}
		for k := range carriers {
			if carriers[k] == 0 {
				carriers[k], s = pageSymbol(slots, m.bits, s, 0.5), s+1
			}
		}
		x = slices.Concat(x, pageTones(carriers, -w.used/2, w.carriers, 0, a), guard)
	}
	return x
}

func TestThePageOfTheWidthsGivesTheSameSamples(t *testing.T) {
	packets := randomPackets(1, 250)
	for _, w := range pageWidths {
		for _, m := range []pageMCS{{"qpsk-1/2", 7, 2, 1, 0.5, 0.5}, {"bpsk-1/2", 3, 1, 4, 0.5, 2}, {"64qam-3/4", 18, 6, 1, 0.75, 1}} {
			got := &tape{info: radio.Info{Rate: w.rate, Channels: 1}}
			sendTo(got, modem.TransmitterConfig{Profile: modeOf(w.name).profile, MCS: m.name}, packets)
			want := w.burst(m, packets[0])
			if !slices.EqualFunc(got.samples, want, func(a complex64, b complex128) bool { return cmplx.Abs(complex128(a)-b) < 1e-4 }) {
				t.Errorf("%s at %s: the transmitter's %d samples differ from the page's %d", w.name, m.name, len(got.samples), len(want))
			}
		}
	}
}
