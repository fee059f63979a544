package modem_test

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
)

// This file has plain payload transmitters that follow docs/air-format-tracking.md.

func pageBlock(carriers []complex128) []complex128 {
	used := len(carriers)
	return pageTones(carriers, -used/2, used*32/27, -40, 1/math.Sqrt(float64(used)))
}

// pageDataSymbols interleaves and maps one block's bits.
func pageDataSymbols(coded []uint8, b int) (symbols []complex128) {
	s, order, placed := max(b/2, 1), make([]int, len(coded)), make([]float64, len(coded))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(x, y int) int { return cmp.Compare(x%16, y%16) })
	for i, k := range order {
		f := order[i/s*s]
		placed[i/s*s+(i+f/16+(s-1)*(f%16))%s] = 1 - 2*float64(coded[k])
	}
	for signs := range slices.Chunk(placed, b) {
		var parts [2]float64
		var power float64
		for p := s - 1; p >= 0; p-- {
			for axis := range b / s {
				parts[axis] = signs[axis*s+p] * (1 + parts[axis]/2)
			}
			power = float64(b/s) + power/4
		}
		symbols = append(symbols, complex(parts[0]/math.Sqrt(power), parts[1]/math.Sqrt(power)))
	}
	return symbols
}

// pagePiloted takes the pilot's share of the power on each carrier of each block.
func pagePiloted(h framing.Header, payload []byte, used int, share func(l, m int) float64) (x []complex128) {
	b, needed := h.MCS.BitsPerSymbol(), math.Ceil(float64(8*len(payload)+38)/h.MCS.Rate())
	var counts []int
	total := 0
	for l := 0; float64(total) < needed; l++ {
		counts = append(counts, 0)
		for m := range used {
			if share(l, m) < 1 {
				counts[l], total = counts[l]+b, total+b
			}
		}
	}
	slots, coder, pilots := make([]uint8, total), must(codec.New("conv")), pagePN(3, 16*used)
	coder.Configure(len(payload), total, 1, h.Salt())
	coder.Encode(slots, payload)
	for l, count := range counts {
		data, carriers := pageDataSymbols(slots[:count], b), make([]complex128, used)
		for m := range carriers {
			carriers[m] = pilots[l%16*used+m] * complex(math.Sqrt(share(l, m)), 0)
			if share(l, m) < 1 {
				carriers[m], data = carriers[m]+data[0]*complex(math.Sqrt(1-share(l, m)), 0), data[1:]
			}
		}
		x, slots = append(x, pageBlock(carriers)...), slots[count:]
	}
	return x
}

func pageTracking(h framing.Header, payload []byte) []complex128 {
	return pagePiloted(h, payload, 108, func(l, _ int) float64 {
		if l < 2 {
			return 1
		}
		return 0.1
	})
}

func pageInserted(h framing.Header, payload []byte) []complex128 {
	return pagePiloted(h, payload, 216, func(l, m int) float64 {
		if l == 0 || l%2 == 0 && m%5 == 0 {
			return 1
		}
		return 0
	})
}

func pageBlind(h framing.Header, payload []byte) (x []complex128) {
	place, state := make([]int, 216), uint32(5)
	for i := range place {
		place[i] = i
	}
	for i := 215; i > 0; i-- {
		state = 1664525*state + 1013904223
		j := uint64(state) * uint64(i+1) >> 32
		place[i], place[j] = place[j], place[i]
	}
	blocks := max(4, (8*(len(payload)+4)+105)/106)
	sealed := make([]byte, 106*blocks/8+1)
	seal.Fill(sealed[:len(sealed)-1], payload, seal.Seed(h.Salt(), 0))
	for l := range blocks {
		carriers := make([]complex128, 216)
		var w1, w2 byte
		for step := range 108 {
			u := w1 ^ w2
			if bit := 106*l + step; step < 106 {
				u = sealed[bit/8] >> (bit % 8) & 1
			}
			w := u ^ w1 ^ w2
			carriers[place[2*step]], carriers[place[2*step+1]] = complex(1-2*float64(u), 0), complex(1-2*float64(w^w2), 0)
			w1, w2 = w, w1
		}
		x = append(x, pageBlock(carriers)...)
	}
	return x
}

func TestTheTrackingPageGivesTheSameSamples(t *testing.T) {
	for name, page := range map[string]func(framing.Header, []byte) []complex128{
		"tracking": pageTracking, "inserted": pageInserted, "blind": pageBlind,
	} {
		p := must(profile.Load(name, nil))
		for i, mcs := range p.MCSNames() {
			payload := randomPackets(1, 301-i*25)
			h := framing.Header{Version: framing.Version1, Profile: p.Code, MCS: must(p.ParseMCS(mcs)), Length: len(payload[0])}
			got := make([]complex64, p.Scheme.Samples(h))
			p.Scheme.NewModulator().Modulate([][]complex64{got}, h, payload)
			if !slices.EqualFunc(got, page(h, payload[0]), func(a complex64, b complex128) bool { return cmplx.Abs(complex128(a)-b) < 1e-4 }) {
				t.Errorf("%s at %s: the transmitter differs from the page", name, mcs)
			}
		}
	}
}
