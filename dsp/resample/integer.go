package resample

import "github.com/ofdmlink/ofdmlink/dsp/vec"

// maxSteps is how many steps are filtered at once.
const maxSteps = 512

// A stage changes the rate by a ratio of whole numbers, and keeps no state. Each
// step moves on by down inputs and makes up outputs.
type stage struct {
	up, down int
	// A step reads reads inputs, and its first output falls on input number delay.
	delay, reads int
	// apply fills dst, which holds a whole number of steps.
	apply func(dst, src []complex64)
}

func (s stage) history() int { return s.delay }
func (s stage) span() int    { return s.reads }
func (s stage) reset()       {}

func (s stage) run(dst, window []complex64) (out []complex64, used int) {
	for len(window)-used >= s.reads {
		steps := min(maxSteps, (len(window)-used-s.reads)/s.down+1)
		var added []complex64
		dst, added = extend(dst, steps*s.up)
		s.apply(added, window[used:])
		used += steps * s.down
	}
	return dst, used
}

// The pulses below have the bandwidth of the lower rate, so that one polyphase
// branch is a single tap. An even factor is split into a sharp stage of 2 next
// to the lower rate and a loose one for the rest, which halves the work or better.

// sharp returns a pulse whose time counts samples at the lower rate.
func sharp(transition float64) lowpass { return newLowpass(1, transition, attenuation) }

// loose is flat to within −64 dB over the middle half of its lower rate.
var loose = lowpass{bandwidth: 1, reach: 4, beta: 6.4}

func splits(factor int) bool { return factor > 2 && factor%2 == 0 }

// newInterpolator takes the transition band as a fraction of the lower rate.
func newInterpolator(factor int, transition float64) stage {
	if !splits(factor) {
		return upStage(sharp(transition), factor, maxSteps)
	}
	second := upStage(loose, factor/2, 2*maxSteps)
	// The first stage starts early enough to feed the second, and runs on as far.
	skip := second.delay % 2
	extra := (skip + second.reads) / 2
	first := upStage(sharp(transition), 2, maxSteps+extra)
	middle := make([]complex64, 2*(maxSteps+extra))
	return stage{
		up: factor, down: 1, delay: first.delay + (second.delay+skip)/2, reads: first.reads + extra,
		apply: func(dst, src []complex64) {
			first.apply(middle[:2*(len(dst)/factor+extra)], src)
			second.apply(dst, middle[skip:])
		},
	}
}

// newDecimator is the converse of newInterpolator.
func newDecimator(factor int, transition float64) stage {
	if !splits(factor) {
		return downStage(sharp(transition), factor, maxSteps)
	}
	second := downStage(sharp(transition), 2, maxSteps)
	middle := make([]complex64, 2*(maxSteps-1)+second.reads)
	first := downStage(loose, factor/2, len(middle))
	return stage{
		up: 1, down: factor, delay: first.delay + second.delay*first.down, reads: first.reads + (second.reads-1)*first.down,
		apply: func(dst, src []complex64) {
			first.apply(middle[:2*(len(dst)-1)+second.reads], src)
			second.apply(dst, middle)
		},
	}
}

// upStage returns an interpolator for up to steps inputs at a time.
func upStage(pulse lowpass, factor, steps int) stage {
	half, rows, taps := pulse.half(), make([][]complex64, factor), make([][]float32, factor)
	for p := 1; p < factor; p++ {
		rows[p] = make([]complex64, steps)
		taps[p] = pulse.taps(2*half, float64(1-half)-float64(p)/float64(factor), 1)
	}
	return stage{up: factor, down: 1, delay: half - 1, reads: 2 * half, apply: func(dst, src []complex64) {
		rows[0] = src[half-1:]
		for p := 1; p < factor; p++ {
			vec.FIR(rows[p][:len(dst)/factor], src, taps[p])
		}
		weave(dst, rows)
	}}
}

// downStage returns a decimator for up to steps outputs at a time.
func downStage(pulse lowpass, factor, steps int) stage {
	half, gain := pulse.half(), 1/float64(factor)
	rows, taps, part := make([][]complex64, factor), make([][]float32, factor), make([]complex64, steps)
	for p := range factor {
		rows[p] = make([]complex64, steps+2*half)
		taps[p] = pulse.taps(2*half, float64(p)/float64(factor)-float64(half), gain)
	}
	return stage{up: 1, down: factor, delay: half * factor, reads: 2 * half * factor, apply: func(dst, src []complex64) {
		unweave(rows, src[:(len(dst)+2*half-1)*factor])
		vec.FIR(dst, rows[1], taps[1])
		for p := 2; p < factor; p++ {
			vec.FIR(part[:len(dst)], rows[p], taps[p])
			vec.Add(dst, dst, part)
		}
		vec.AddScaled(dst, rows[0][half:], complex(taps[0][half], 0))
	}}
}
