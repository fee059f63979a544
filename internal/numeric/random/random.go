// Package random is the seeded generator of the simulations: everything that
// math/rand/v2 offers, and fast complex Gaussian noise.
package random

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// Rand is a generator. It is not safe for concurrent use.
type Rand struct {
	*rand.Rand
	source splitMix
}

// New returns a generator seeded with the keys.
func New(keys ...uint64) *Rand {
	r := new(Rand)
	r.Rand = rand.New(&r.source)
	r.Seed(keys...)
	return r
}

// Seed restarts the generator. Lists of keys that differ in any way give
// unrelated sequences, so (seed, trial) serves as a seed for each trial.
func (r *Rand) Seed(keys ...uint64) {
	r.source = 0
	for _, key := range keys {
		r.source = splitMix(mix(r.source.Uint64() ^ key))
	}
}

// Bytes fills dst with random bytes.
func (r *Rand) Bytes(dst []byte) {
	var word uint64
	for i := range dst {
		if i%8 == 0 {
			word = r.source.Uint64()
		}
		dst[i] = byte(word)
		word >>= 8
	}
}

// Phasor returns a point drawn uniformly from the unit circle.
func (r *Rand) Phasor() complex128 {
	return cmplx.Rect(1, 2*math.Pi*r.Float64())
}

// splitMix is the SplitMix64 generator of Steele, Lea and Flood. Its state is
// one word, which the noise loop keeps in a register.
type splitMix uint64

const golden = 0x9e3779b97f4a7c15

func (s *splitMix) Uint64() uint64 {
	*s += golden
	return mix(uint64(*s))
}

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
