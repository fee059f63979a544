package codec

import (
	"encoding/hex"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/fec"
	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
)

// The vectors of docs/coding.md.
func TestVectors(t *testing.T) {
	const salt, slots, planes = 0x01020304, 160, 2
	payload := []byte("OFDM!")
	block := make([]byte, len(payload)+seal.CRCBytes)
	seal.Fill(block, payload, seal.Seed(salt, 0))
	if got, want := hex.EncodeToString(block), "6d37b6906b3f9f465f"; got != want {
		t.Errorf("the block is %s, want %s", got, want)
	}
	for code, want := range map[Code]string{
		LTE:     "edacc86b87f2edcd678e73cf68d888cac959ac02",
		Turbo16: "ca7577f0d67cfb5c88b579edef8770056b365b73",
		Turbo4:  "36ff2df32b90ad8fde6ed4367f5cbe5ddbe2e505",
		Conv:    "8b1935bcb84bda36dd88f6828ead58212bde7543",
	} {
		l := newLink(t, code)
		l.Configure(len(payload), slots, planes, salt)
		bits, packed := make([]uint8, slots), make([]byte, slots/8)
		l.Encode(bits, payload)
		fec.Pack(packed, bits)
		if got := hex.EncodeToString(packed); got != want {
			t.Errorf("%s gives %s, want %s", code, got, want)
		}
	}
}

func TestSlotsLookRandomForConstantPayloads(t *testing.T) {
	for _, code := range Codes() {
		l := newLink(t, code)
		for _, fill := range []byte{0x00, 0xff} {
			const size, slots = 1001, 20000 // with 24 bits of filler
			bits := make([]uint8, slots)
			l.Configure(size, slots, 1, 0)
			l.Encode(bits, slices.Repeat([]byte{fill}, size))
			ones, changes := 0, 0
			for i := 1; i < slots; i++ {
				ones, changes = ones+int(bits[i]), changes+int(bits[i]^bits[i-1])
			}
			if min(ones, changes) < slots*48/100 || max(ones, changes) > slots*52/100 {
				t.Errorf("%s, fill %#x: %d ones and %d changes in %d slots", code, fill, ones, changes, slots)
			}
		}
	}
}

func TestShuffleIsAPermutation(t *testing.T) {
	for _, n := range []int{1, 2, 3, 64, 65, 1000, 16160} {
		whole, pieces := make([]int32, n), make([]int32, n)
		shuffle(whole, uint32(n), 0, 1)
		shuffle(pieces[n/2:], uint32(n), shuffle(pieces[:n/2], uint32(n), 0, 1), 1)
		if !slices.Equal(whole, pieces) {
			t.Errorf("n=%d: the shuffle changes when made in pieces", n)
		}
		slices.Sort(whole)
		for i, v := range whole {
			if int(v) != i {
				t.Fatalf("n=%d: %d is missing", n, i)
			}
		}
	}
}

func TestBestPlaneIsSharedAndSystematic(t *testing.T) {
	l := newLink(t, Turbo4)
	const blocks, planeSlots = 4, 22000
	l.Configure(4096, 3*planeSlots, 3, 0)
	var share [blocks]int
	for _, cell := range l.slots.piece(0)[:planeSlots] {
		share[int(cell)/l.coder.cells()]++
		if bit := int(cell) % l.coder.cells(); bit%3 != 0 {
			t.Fatalf("parity bit %d is in the best plane", bit)
		}
	}
	if slices.Min(share[:]) != planeSlots/blocks {
		t.Errorf("the blocks' shares are %v", share)
	}
}

// The free distances are those of Yasuda's patterns for this code.
func TestPuncturingFreeDistances(t *testing.T) {
	conv, err := fec.NewConv(0o133, 0o171)
	if err != nil {
		t.Fatal(err)
	}
	const span = 14
	info, codeword := make([]uint8, span), make([]uint8, conv.CodedBits(span))
	for i, want := range []int{10, 6, 5, 4, 4, 3, 3, 3, 3} {
		pattern, lightest := puncturings[i], len(codeword)
		for word := 1; word < 1<<span; word += 2 {
			for b := range info {
				info[b] = uint8(word >> b & 1)
			}
			conv.Encode(codeword, info)
			for phase := range pattern {
				weight := 0
				for cell, bit := range codeword {
					if bit == 1 && kept(pattern, cell+2*phase) {
						weight++
					}
				}
				lightest = min(lightest, weight)
			}
		}
		if lightest != want {
			t.Errorf("pattern %s has a word of weight %d, want %d", pattern, lightest, want)
		}
	}
}
