package live

import (
	"math"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
)

// Levels are in dB relative to a complex magnitude of 1.
const (
	// targetLevel is where the strongest bursts are put.
	targetLevel = -14
	// clipLevel is where OFDM starts to clip: full scale is 3.2 sigma.
	clipLevel = -7
	// buriedLevel is so far into clipping that the true level cannot be told.
	buriedLevel = -1
	buriedStep  = 20
	// noiseLevel is the least at which 8 bits cost under 0.2 dB. Going no higher
	// leaves the most room for the first burst.
	noiseLevel = -36
	// ampleLevel is where a raise is no longer worth the frame that it may cost.
	ampleLevel = -23
	// weakLevel is where frames gain by a raise, whatever the noise.
	weakLevel = -26
	// silentLevel is less than a converter can show.
	silentLevel = -50
	// burstRise above the noise marks a burst.
	burstRise          = 2
	minRaise, maxRaise = 3, 12
)

// Times are measured in the stream, a slice at a time.
const (
	slice = 500 * time.Microsecond
	// clipTime of clipping, within noiseWindow, is more than an impulse.
	clipTime    = 2 * time.Millisecond
	raiseTime   = 100 * time.Millisecond
	noiseWindow = 500 * time.Millisecond
	// idleTime of quiet makes it unlikely that the next burst is already on the air.
	idleTime = 20 * time.Millisecond
	// patience is how long a change waits for the end of a burst or a hold.
	patience = time.Second
	// A burst caps the gain for one or two spans of memory. The span doubles whenever
	// a raise leads to clipping, and further for our own frames than for other people's signals.
	firstMemory, foreignMemory, ownMemory = 5 * time.Second, 20 * time.Second, 5 * time.Minute
)

type verdict int

const (
	keep verdict = iota
	changed
	overloaded // at the lowest gain; given once in each span of memory
)

// agc chooses a gain from the level of the samples. A change spoils any frame
// that it hits, so changes are few, large and kept for pauses.
type agc struct {
	steps    []float64
	step     int
	sliceLen int
	latency  time.Duration

	// loud and loudBefore are the highest level less gain, in this span of memory and the last.
	loud, loudBefore float64
	loudAge          time.Duration
	memory           time.Duration
	raised, warned   bool
	measurement
}

// measurement is what has been seen at the present gain.
type measurement struct {
	sum     complex64
	energy  float32
	samples int

	age                time.Duration // negative until the gain has taken effect
	noise, noiseBefore float64       // least levels in this window and the last
	clipped, clipAge   time.Duration
	clipPeak           float64
	quiet, waited      time.Duration
	wanting, framed    bool
}

func newAGC(rate float64, latency time.Duration) *agc {
	return &agc{sliceLen: int(rate * slice.Seconds()), latency: latency, loud: math.Inf(-1), loudBefore: math.Inf(-1), memory: firstMemory}
}

func (a *agc) gain() float64 { return a.steps[a.step] }

func (a *agc) start(steps []float64, step int) {
	a.steps, a.step = steps, step
	a.measurement = measurement{age: -a.latency, noise: math.Inf(1), noiseBefore: math.Inf(1), clipPeak: clipLevel}
}

// observe measures samples, in which the receiver may have found a frame.
func (a *agc) observe(samples []complex64, framed bool) {
	a.framed = a.framed || framed
	for len(samples) > 0 {
		n := min(len(samples), a.sliceLen-a.samples)
		sum, _, energy, _ := fused.Moments(samples[:n])
		a.sum, a.energy, a.samples, samples = a.sum+sum, a.energy+energy, a.samples+n, samples[n:]
		if a.samples < a.sliceLen {
			break
		}
		power := float64(a.energy) / float64(a.samples)
		dc := complex128(a.sum) / complex(float64(a.samples), 0)
		a.sum, a.energy, a.samples = 0, 0, 0
		if a.age += slice; a.age > 0 {
			a.addSlice(decibels(power), decibels(power-real(dc)*real(dc)-imag(dc)*imag(dc)))
		}
	}
}

func decibels(power float64) float64 { return max(10*math.Log10(max(power, 0)), silentLevel) }

// addSlice takes a slice's level with and without its DC.
func (a *agc) addSlice(total, level float64) {
	if a.age%noiseWindow == 0 {
		a.noiseBefore, a.noise = a.noise, level
	}
	a.noise = min(a.noise, level)
	if a.quiet += slice; level > a.floor()+burstRise {
		a.quiet = 0
	}
	if a.wanting {
		a.waited += slice
	}

	if a.loudAge += slice; a.loudAge > a.memory {
		a.loudBefore, a.loud, a.loudAge, a.warned = a.loud, math.Inf(-1), 0, false
	}
	a.loud = max(a.loud, level-a.gain())

	if a.clipAge += slice; total > clipLevel {
		a.clipped, a.clipAge, a.clipPeak = a.clipped+slice, 0, max(a.clipPeak, total)
	} else if a.clipAge > noiseWindow && a.clipped < clipTime {
		a.clipped, a.clipPeak = 0, clipLevel
	}
}

func (a *agc) floor() float64 { return min(a.noise, a.noiseBefore) }

// decide changes the gain if that is needed and this is a fit moment.
func (a *agc) decide(held bool) verdict {
	clipping := a.clipped >= clipTime
	step := a.raisedStep()
	if clipping {
		step = a.loweredStep()
	}
	if a.wanting = step != a.step; !a.wanting {
		a.waited = 0
		if clipping {
			return a.atLowest()
		}
		return keep
	}
	if !a.fitMoment(held, clipping) {
		return keep
	}
	if clipping {
		a.rememberClipping(step)
	}
	a.raised = !clipping
	a.start(a.steps, step)
	return changed
}

func (a *agc) atLowest() verdict {
	a.clipped, a.clipPeak = 0, clipLevel
	if a.warned {
		return keep
	}
	a.warned = true
	return overloaded
}

func (a *agc) fitMoment(held, clipping bool) bool {
	switch {
	case a.waited >= patience && (!held || clipping && a.clipAge < idleTime):
		return true
	case held || a.age < idleTime:
		return false
	case clipping || a.waited >= patience/2:
		return a.quiet > 0
	}
	return a.quiet >= idleTime
}

func (a *agc) rememberClipping(step int) {
	a.loud, a.loudAge = max(a.loud, targetLevel-a.steps[step]), 0
	limit := foreignMemory
	if a.framed {
		limit = ownMemory
	}
	if a.raised {
		a.memory = max(a.memory, min(2*a.memory, limit))
	}
}

func (a *agc) loweredStep() int {
	drop := a.clipPeak - targetLevel
	if a.clipPeak > buriedLevel {
		drop = buriedStep
	}
	return max(min(nearest(a.steps, a.gain()-drop), a.step-1), 0)
}

func (a *agc) raisedStep() int {
	loudest := max(a.loud, a.loudBefore) + a.gain()
	if a.age < raiseTime || loudest > ampleLevel {
		return a.step
	}
	raise := noiseLevel - a.floor()
	if a.framed && loudest < weakLevel {
		raise = maxRaise
	}
	if raise = min(raise, maxRaise, targetLevel-loudest); raise < minRaise {
		return a.step
	}
	return nearest(a.steps, a.gain()+raise)
}

// nearest returns the index of the step closest to db.
func nearest(steps []float64, db float64) int {
	best := 0
	for i, step := range steps {
		if math.Abs(step-db) < math.Abs(steps[best]-db) {
			best = i
		}
	}
	return best
}
