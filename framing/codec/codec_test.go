package codec

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
)

// link sends random frames through one codec and a BPSK channel.
type link struct {
	*Codec
	rng     *rand.Rand
	payload []byte
	bits    []uint8
	soft    []int16
}

func newLink(t testing.TB, code Code) *link {
	t.Helper()
	c, err := New(code)
	if err != nil {
		t.Fatal(err)
	}
	return &link{Codec: c, rng: rand.New(rand.NewPCG(1, 2))}
}

func (l *link) send(payloadBytes, slots, planes int) {
	l.payload, l.bits, l.soft = make([]byte, payloadBytes), make([]uint8, slots), make([]int16, slots)
	for i := range l.payload {
		l.payload[i] = byte(l.rng.Uint32())
	}
	l.Configure(payloadBytes, slots, planes, l.rng.Uint32())
	l.Encode(l.bits, l.payload)
}

// receive adds noise at an Eb/N0, in dB, that counts the CRCs as information.
func (l *link) receive(ebN0 float64) []int16 {
	rate := float64(InfoBits(l.code, len(l.payload))) / float64(len(l.bits))
	mean := 4 * rate * math.Pow(10, ebN0/10)
	sigma := math.Sqrt(2 * mean)
	for i, bit := range l.bits {
		v := llr.Scale * (mean*(1-2*float64(bit)) + sigma*l.rng.NormFloat64())
		l.soft[i] = int16(math.RoundToEven(max(min(v, llr.Max), -llr.Max)))
	}
	return l.soft
}

// finish iterates until the frame passes, and reports whether it came out right.
func (l *link) finish(iterations int) bool {
	for range iterations {
		if l.Iterate() {
			return bytes.Equal(l.Payload(nil), l.payload)
		}
	}
	return false
}

func TestRoundTrip(t *testing.T) {
	cases := []struct {
		bytes, planes int
		rate, ebN0    float64
	}{
		{1, 1, 1. / 2, 8}, {1000, 1, 1. / 2, 6}, {37, 2, 1. / 3, 6}, {1053, 3, 3. / 4, 7},
		{200, 4, 7. / 8, 8}, {1, 1, 7. / 8, 40}, {4096, 1, 2. / 3, 40}, {200, 3, 1. / 200, 6},
		{MaxBytes, 2, 1. / 2, 7},
	}
	for _, code := range Codes() {
		l := newLink(t, code)
		for _, c := range cases {
			t.Run(fmt.Sprint(code, c), func(t *testing.T) {
				l.send(c.bytes, int(math.Ceil(float64(InfoBits(code, c.bytes))/c.rate)), c.planes)
				l.Start(l.receive(c.ebN0))
				if !l.finish(8) {
					t.Fatal("the frame was lost")
				}
				l.Posterior(l.soft)
				for i, bit := range l.bits {
					if want := llr.Max * (1 - 2*int16(bit)); l.soft[i] != want {
						t.Fatalf("slot %d has posterior %d, want %d", i, l.soft[i], want)
					}
				}
			})
		}
	}
}
