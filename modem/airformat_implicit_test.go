package modem_test

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/modem"
)

// pageImplicit is a profile of docs/air-format-implicit.md.
type pageImplicit struct {
	name           string
	code, antennas int
	ratio          float64
}

func (p pageImplicit) size(m pageMCS, infoBits float64) (blocks int, pilotPower float64) {
	a := float64(p.antennas)
	for b := max(2, math.Ceil(infoBits/(864*a*float64(m.bits)*m.rate))); ; b++ {
		s := math.Pow(2, infoBits/(864*a*b)) - 1
		if need := 50 * a * (1 + s) / (864 * b); need <= 0.5 {
			return int(b), max(1.0/16, min(0.5, need*(1+1/s)))
		}
	}
}

// payload takes streams that already have their length fields.
func (p pageImplicit) payload(m pageMCS, streams [][]byte, salt uint32) (antennas [][]complex128) {
	blocks, beta := p.size(m, float64(len(streams)*codec.InfoBits("lte", len(streams[0]))))
	slots, coder := make([]uint8, 864*p.antennas*blocks*m.bits), must(codec.New("lte"))
	for c, part := range slices.Collect(slices.Chunk(slots, len(slots)/len(streams))) {
		coder.Configure(len(streams[c]), len(part), max(1, m.bits/2)/len(streams), salt+uint32(c))
		coder.Encode(part, streams[c])
	}
	a, s := float64(p.antennas), 0
	antennas = make([][]complex128, p.antennas)
	for antenna := range antennas {
		for range blocks {
			carriers := pagePN(0x494d5031, 864)
			for i := range carriers {
				if carriers[i] *= complex(math.Sqrt(a*beta), 0); i%p.antennas != antenna {
					carriers[i] = 0
				}
				carriers[i] += pageSymbol(slots, m.bits, s, p.ratio)
				s++
			}
			antennas[antenna] = append(antennas[antenna], pageTones(carriers, -432, 1024, -48, 1/math.Sqrt(864*a*(1+beta)))...)
		}
	}
	return antennas
}

func (p pageImplicit) burst(m pageMCS, streams [][]byte) (interleaved []complex128) {
	length := len(slices.MaxFunc(streams, func(a, b []byte) int { return len(a) - len(b) }))
	if len(streams) > 1 {
		streams = slices.Clone(streams)
		for c, data := range streams {
			streams[c] = slices.Concat(binary.BigEndian.AppendUint16(nil, uint16(len(data))), data, make([]byte, length-len(data)))
		}
	}
	head, salt := pageHead(m, p.code, length, 0)
	for antenna, payload := range p.payload(m, streams, salt) {
		x := pageShape(slices.Concat(head, payload))
		if antenna == 0 {
			interleaved = make([]complex128, len(x)*p.antennas)
			clear(head)
		}
		for n, sample := range x {
			interleaved[n*p.antennas+antenna] = sample
		}
	}
	return interleaved
}

func TestTheImplicitAirFormatPageGivesTheSameSamples(t *testing.T) {
	implicit, hierarchical, mimo := pageImplicit{"implicit", 2, 1, 0.5}, pageImplicit{"hierarchical", 6, 1, 0.4}, pageImplicit{"mimo", 7, 2, 0.4}
	data := randomPackets(1, 1000)[0]
	for _, c := range []struct {
		pageImplicit
		mcs     pageMCS
		streams [][]byte
	}{
		{implicit, pageMCS{"qpsk-1/2", 7, 2, 1, 0.5, 0.5}, [][]byte{data}},
		{implicit, pageMCS{"bpsk-3/4", 5, 1, 2, 0.75, 1}, [][]byte{data[:1]}},
		{implicit, pageMCS{"256qam-3/4", 19, 8, 1, 0.75, 1}, [][]byte{data}},
		{hierarchical, pageMCS{"64qam-1/2", 16, 6, 1, 0.5, 1}, [][]byte{data[:9], nil, data[:300]}},
		{mimo, pageMCS{"16qam-2/3", 13, 4, 1, 2.0 / 3, 1}, [][]byte{data, data[:5]}},
	} {
		config := modem.TransmitterConfig{Profile: must(modem.LoadProfile(c.name)), MCS: c.mcs.name}
		got, want := sendStreams(t, config, c.streams, 1), c.burst(c.mcs, c.streams)
		if !slices.EqualFunc(got, want, func(a complex64, b complex128) bool { return cmplx.Abs(complex128(a)-b) < 1e-4 }) {
			t.Errorf("%s at %s: the transmitter's %d samples differ from the page's %d", c.name, c.mcs.name, len(got), len(want))
		}
	}
}
