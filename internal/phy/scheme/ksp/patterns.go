package ksp

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// comb spaces the pilots equally (5.3), and shares what is left over between the band's edges.
func comb(used, pilots int) []int {
	places := make([]int, pilots)
	for m := range places {
		spacing := used / pilots
		places[m] = (used-1-(pilots-1)*spacing)/2 + m*spacing
	}
	return places
}

const placeSeed = 0x4b535033

// randomPlaces takes the first places of a Fisher-Yates shuffle.
func randomPlaces(used, pilots int) []int {
	places, seed := make([]int, used), pn.Sequence(placeSeed)
	for i := range places {
		places[i] = i
	}
	for m := range pilots {
		other := m + seed.Below(used-m)
		places[m], places[other] = places[other], places[m]
	}
	slices.Sort(places[:pilots])
	return places[:pilots]
}

const tdsShape = "tds"

// tdsParts splits a guard of TDS-OFDM (section 1.4.1): the longest maximum-length
// sequence that fills at most two thirds of it, after a prefix and before a postfix that continue it.
func tdsParts(guard int) (prefix, period int) {
	period = 1<<(bits.Len(uint(2*guard/3+1))-1) - 1
	return (guard - period + 1) / 2, period
}

func tdsGuard(w Waveform) ([]complex64, error) {
	const shortest = 5
	if w.Guard < shortest {
		return nil, fmt.Errorf("guard = %d is too short for guard_shape = %q: use at least %d samples", w.Guard, tdsShape, shortest)
	}
	prefix, period := tdsParts(w.Guard)
	sequence := maximumLength(period)
	if w.Used < w.Carriers {
		sequence = lowTones(sequence, max(period*w.Used/(2*w.Carriers)-1, 0))
	}
	guard := make([]complex64, w.Guard)
	for n := range guard {
		guard[n] = sequence[(n+period-prefix%period)%period]
	}
	vec.Scale(guard, guard, complex(stat.Sqrt(float32(w.Guard)/vec.Energy(guard)), 0))
	return guard, nil
}

// maximumLength returns the ±1 output, from state 1, of the Galois shift
// register with the lowest feedback mask that has the full period 2ᵐ-1.
func maximumLength(period int) []complex64 {
	for mask := (period + 1) / 2; ; mask++ {
		var sequence []complex64
		for state := 1; state != 1 || sequence == nil; state = state>>1 ^ state&1*mask {
			sequence = append(sequence, complex(float32(1-2*(state&1)), 0))
		}
		if len(sequence) == period {
			return sequence
		}
	}
}

// lowTones keeps the harmonics -highest to highest of one period, at any scale.
func lowTones(x []complex64, highest int) []complex64 {
	low, tone := make([]complex64, len(x)), make([]complex64, len(x))
	for k := -highest; k <= highest; k++ {
		setTone(tone, k, len(x))
		vec.AddScaled(low, tone, vec.Dot(x, tone))
	}
	return low
}

// setTone stores a unit phasor that makes so many turns in size samples.
func setTone(dst []complex64, turns, size int) {
	for n := range dst {
		dst[n] = stat.Phasor(2 * math.Pi * float64(turns*n) / float64(size))
	}
}

// needTDS refuses a method that relies on the repetition within a TDS guard.
func (l *Layout) needTDS(key, name string) error {
	if l.GuardShape == tdsShape {
		return nil
	}
	return fmt.Errorf("%s = %q needs a guard that repeats itself, and guard_shape = %q does not: "+
		"set guard_shape = %q on both ends (--set guard_shape=%[4]s), or choose another %[1]s method",
		key, name, l.GuardShape, tdsShape)
}

// pseudoNoise returns the part of the guard that composite correlation looks
// for, and where in a block it begins. A plain guard serves whole.
func (l *Layout) pseudoNoise() (start int, sequence []complex64) {
	if l.GuardShape != tdsShape {
		return l.Carriers, l.guard
	}
	prefix, period := tdsParts(l.Guard)
	return l.Carriers + prefix, l.guard[prefix:][:period]
}
