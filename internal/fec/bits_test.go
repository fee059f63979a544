package fec

import (
	"math/rand/v2"
	"testing"
)

func TestSoftenGivesEachBitItsSign(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 40 {
		bits, soft := make([]uint8, n), make([]int16, n+1)
		for i := range bits {
			bits[i] = uint8(rng.IntN(2))
		}
		Soften(soft, bits, 511)
		for i, bit := range bits {
			if want := [...]int16{511, -511}[bit]; soft[i] != want {
				t.Fatalf("bit %d of %d is %d, and became %d", i, n, bit, soft[i])
			}
		}
		if soft[n] != 0 {
			t.Fatalf("wrote past %d values", n)
		}
	}
}
