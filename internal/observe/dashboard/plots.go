package dashboard

import (
	"encoding/binary"
	"math"

	"github.com/ofdmlink/ofdmlink/modem"
)

// plots are what the page draws of one frame.
type plots struct {
	Constellation [][2]float32 `json:"constellation"`
	ResponseDB    []float32    `json:"responseDB"`
	// Paths has each one's delay in microseconds and its share of the power in dB.
	Paths [][2]float32 `json:"paths"`
}

// newPlots gives empty lists in JSON, and not null.
func newPlots() plots { return plots{[][2]float32{}, []float32{}, [][2]float32{}} }

// set reuses the memory of p.
func (p *plots) set(f *modem.Frame) {
	p.Constellation, p.ResponseDB, p.Paths = p.Constellation[:0], p.ResponseDB[:0], p.Paths[:0]
	for _, x := range f.Constellation {
		p.Constellation = append(p.Constellation, [2]float32{rounded(float64(real(x)), 100), rounded(float64(imag(x)), 100)})
	}
	var mean float64
	for _, h := range f.Response {
		mean += power(h) / float64(len(f.Response))
	}
	for _, h := range f.Response {
		p.ResponseDB = append(p.ResponseDB, decibels(power(h)/mean))
	}
	for _, path := range f.Paths {
		p.Paths = append(p.Paths, [2]float32{float32(microseconds(path.Delay)), decibels(power(path.Gain))})
	}
}

// A signed byte with this many steps to the unit spans what the page's axes show.
const symbolSteps, decibelSteps = 80, 4

func toByte(x float32, steps float64) byte {
	return byte(int8(min(max(math.Round(float64(x)*steps), -127), 127)))
}

func fromByte(b byte, steps float32) float32 { return float32(int8(b)) / steps }

// pack appends the plots at about a byte for each number, which is 3 kB for a frame.
func (p *plots) pack(b []byte) []byte {
	b = binary.LittleEndian.AppendUint16(b, uint16(len(p.Constellation)))
	b = binary.LittleEndian.AppendUint16(b, uint16(len(p.ResponseDB)))
	for _, x := range p.Constellation {
		b = append(b, toByte(x[0], symbolSteps), toByte(x[1], symbolSteps))
	}
	for _, db := range p.ResponseDB {
		b = append(b, toByte(db, decibelSteps))
	}
	for _, path := range p.Paths {
		b = append(binary.LittleEndian.AppendUint32(b, math.Float32bits(path[0])), toByte(path[1], decibelSteps))
	}
	return b
}

func unpack(b []byte) plots {
	p := newPlots()
	symbols, carriers := binary.LittleEndian.Uint16(b), binary.LittleEndian.Uint16(b[2:])
	for b = b[4:]; len(p.Constellation) < int(symbols); b = b[2:] {
		p.Constellation = append(p.Constellation, [2]float32{fromByte(b[0], symbolSteps), fromByte(b[1], symbolSteps)})
	}
	for _, db := range b[:carriers] {
		p.ResponseDB = append(p.ResponseDB, fromByte(db, decibelSteps))
	}
	for b = b[carriers:]; len(b) > 0; b = b[5:] {
		p.Paths = append(p.Paths, [2]float32{math.Float32frombits(binary.LittleEndian.Uint32(b)), fromByte(b[4], decibelSteps)})
	}
	return p
}
