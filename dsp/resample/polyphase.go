package resample

import (
	"math"
	"math/bits"
)

const (
	// phasesPerSample counts filters per sample of the lower rate. Blending two
	// neighbours leaves spurs near (0.5/32)², or −72 dB.
	phasesPerSample = 32
	// group is the number of samples in the widest SIMD vector.
	group = 8
	// groupLen is the number of float32 that a row holds for a group of samples:
	// the taps, then their change up to the next phase. Each is there twice, for
	// the real and the imaginary part.
	groupLen = 4 * group
)

// A polyphase filter resamples by any ratio.
type polyphase struct {
	table          []float32 // one row for each phase
	phases, groups int
	// The step between outputs, in input samples, has 64 bits of fraction.
	stepWhole, stepFraction uint64
	fraction                uint64 // of the next output's time
}

func newPolyphase(pulse lowpass, step float64) *polyphase {
	whole, fraction := math.Modf(step)
	p := &polyphase{
		phases:       int(math.Ceil(phasesPerSample * pulse.bandwidth)),
		groups:       (2*pulse.half() + group - 1) / group,
		stepWhole:    uint64(whole),
		stepFraction: uint64(math.Ldexp(fraction, 64)),
	}
	row := func(phase int) []float32 {
		return pulse.taps(p.span(), -float64(p.history())-float64(phase)/float64(p.phases), 1)
	}
	p.table = make([]float32, p.phases*p.groups*groupLen)
	for phase := range p.phases {
		next := row(phase + 1)
		for k, tap := range row(phase) {
			t, slope := p.table[(phase*p.groups+k/group)*groupLen+k%group*2:], next[k]-tap
			t[0], t[1], t[groupLen/2], t[groupLen/2+1] = tap, tap, slope, slope
		}
	}
	return p
}

func (p *polyphase) history() int { return p.span()/2 - 1 }
func (p *polyphase) span() int    { return p.groups * group }
func (p *polyphase) reset()       { p.fraction = 0 }

// after returns the time of the output that is n after the next.
func (p *polyphase) after(n int) (whole int, fraction uint64) {
	hi, lo := bits.Mul64(uint64(n), p.stepFraction)
	fraction, carry := bits.Add64(lo, p.fraction, 0)
	return int(uint64(n)*p.stepWhole + hi + carry), fraction
}

func (p *polyphase) run(dst, window []complex64) (out []complex64, used int) {
	starts := len(window) - p.span() + 1
	step := float64(p.stepWhole) + float64(p.stepFraction)*0x1p-64
	// Count up from a safe estimate to the first output that does not fit.
	n := max(0, int(float64(starts-1)/step)-1)
	used, fraction := p.after(n)
	for used < starts {
		n++
		used, fraction = p.after(n)
	}
	out, added := extend(dst, n)
	blend(added, window, p.table, p.phases, p.groups*groupLen, p.fraction, p.stepWhole, p.stepFraction)
	p.fraction = fraction
	return out, used
}

// blendGo makes each output with the two filters on either side of its time.
func blendGo(dst, src []complex64, table []float32, phases, rowLen int, fraction, stepWhole, stepFraction uint64) {
	var start, carry uint64
	for n := range dst {
		phase, rest := bits.Mul64(fraction, uint64(phases))
		mix := float32(int32(rest>>33)) * 0x1p-31
		var re, im float32
		for i := range rowLen / groupLen {
			g := (*[groupLen]float32)(table[int(phase)*rowLen+i*groupLen:])
			for k, x := range (*[group]complex64)(src[int(start)+i*group:]) {
				tap := g[2*k] + mix*g[groupLen/2+2*k]
				re += tap * real(x)
				im += tap * imag(x)
			}
		}
		dst[n] = complex(re, im)
		fraction, carry = bits.Add64(fraction, stepFraction, 0)
		start += stepWhole + carry
	}
}
