package seal_test

import (
	"bytes"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/fec/seal"
)

func TestUnsealNeedsEveryBitAndTheSalt(t *testing.T) {
	const salt, padding = 7, 3
	payload := []byte("eleven byte")
	sealed, got := make([]byte, (len(payload)+seal.CRCBytes)+padding), make([]byte, len(payload))
	seal.Fill(sealed, payload, seal.Seed(salt, 0))
	if !seal.Open(got, sealed, seal.Seed(salt, 0)) || !bytes.Equal(got, payload) {
		t.Fatalf("got %q", got)
	}
	if seal.Open(got, sealed, seal.Seed(salt+1, 0)) {
		t.Error("another salt passes")
	}
	for bit := range 8 * len(sealed) {
		damaged := bytes.Clone(sealed)
		damaged[bit/8] ^= 1 << (bit % 8)
		if seal.Open(got, damaged, seal.Seed(salt, 0)) {
			t.Errorf("an error in bit %d passes", bit)
		}
	}
}
