package fec_test

import (
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/fec"
)

func TestInterleaverIsThatOf80211a(t *testing.T) {
	for _, bits := range []int{1, 2, 4, 6} {
		n, s := 48*bits, max(bits/2, 1)
		for k, got := range fec.Interleaver(n, s) {
			i := n/16*(k%16) + k/16
			if want := s*(i/s) + (i+n-16*i/n)%s; got != want {
				t.Fatalf("%d bits to a symbol: bit %d goes to %d, not %d", bits, k, got, want)
			}
		}
	}
}

func TestInterleaverPermutesAnyLength(t *testing.T) {
	for planes := 1; planes <= 3; planes++ {
		for n := planes; n < 700; n += planes {
			for i, place := range slices.Sorted(slices.Values(fec.Interleaver(n, planes))) {
				if place != i {
					t.Fatalf("%d bits in %d planes: place %d is not taken once", n, planes, i)
				}
			}
		}
	}
}
