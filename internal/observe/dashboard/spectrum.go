package dashboard

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/radio"
)

const (
	bins = 512
	// segmentRate bounds the work at any sample rate, yet catches short bursts.
	segmentRate = 1000 // per second of signal
	// sweepTime is the least time that a spectrum averages, however many poll.
	sweepTime = 100 * time.Millisecond
)

// spectrum is the mean power in each bin, lowest frequency first, in dB of a
// full-scale tone.
type spectrum struct {
	Sweep     int64     `json:"sweep"` // changes with DB
	DB        []float32 `json:"db"`
	Rate      float64   `json:"rate"`
	Frequency float64   `json:"frequency"`
}

// analyser averages windowed periodograms (Welch's method) while watched is set.
type analyser struct {
	watched  *atomic.Bool
	channels int

	// These belong to the goroutine that moves the samples.
	plan        *fft.Plan
	window      []float64
	segment     []complex64
	pause, skip int   // the mean number of samples between segments, and those left now
	position    int64 // of the next feed, in samples that were watched

	mu     sync.Mutex
	sum    spectrumSum
	whole  *spectrogram // nil unless a recording is kept
	swept  time.Time
	latest spectrum
}

func newAnalyser(info radio.Info, watched *atomic.Bool) *analyser {
	weights := window.BlackmanHarris(slices.Repeat([]float64{1}, bins))
	floats.Scale(1/floats.Sum(weights), weights)
	return &analyser{
		watched:  watched,
		channels: max(info.Channels, 1),
		plan:     fft.Must(bins),
		window:   weights,
		segment:  make([]complex64, 0, bins),
		pause:    max(int(info.Rate/segmentRate)-bins, 0),
		latest:   spectrum{Rate: info.Rate, Frequency: info.Frequency},
	}
}

// interrupt drops the segment in hand, since a jump within one would smear it.
func (a *analyser) interrupt() { a.segment = a.segment[:0] }

func (a *analyser) feed(samples []complex64) {
	if !a.watched.Load() {
		a.interrupt()
		return
	}
	count := len(samples) / a.channels
	i := a.skip
	for ; i < count; i++ {
		weight := float32(a.window[len(a.segment)])
		a.segment = append(a.segment, samples[i*a.channels]*complex(weight, 0))
		if len(a.segment) == bins {
			a.accumulate(a.position + int64(i))
			a.segment = a.segment[:0]
			// A fixed pause could fall on the same parts of every burst.
			i += a.pause/2 + rand.IntN(a.pause+1)
		}
	}
	a.skip, a.position = i-count, a.position+int64(count)
}

func (a *analyser) accumulate(position int64) {
	if energy := vec.Energy(a.segment); !(energy < math.MaxFloat32) {
		return // one NaN would blank the whole sweep
	}
	a.plan.Forward(a.segment, a.segment)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.sum.add(a.segment)
	if a.whole != nil {
		a.whole.rowAt(position).add(a.segment)
	}
}

// spectrum returns the latest sweep. Its slice is never written to again.
func (a *analyser) spectrum() *spectrum {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.sum.segments > 0 && time.Since(a.swept) >= sweepTime {
		a.latest.Sweep++
		a.latest.DB = a.sum.decibels()
		a.sum, a.swept = spectrumSum{}, time.Now()
	}
	latest := a.latest
	return &latest
}

func (a *analyser) forget() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.sum, a.latest.DB = spectrumSum{}, nil
}

func power(x complex64) float64 {
	re, im := float64(real(x)), float64(imag(x))
	return re*re + im*im
}

// decibels is rounded to keep the JSON short, and never under -150.
func decibels(power float64) float32 {
	return rounded(10*math.Log10(max(power, 1e-15)), 10)
}

// rounded is x to the nearest 1/steps.
func rounded(x, steps float64) float32 {
	return float32(finite(math.Round(x*steps) / steps))
}

// finite keeps x to what JSON and a float32 can hold.
func finite(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return min(max(x, -1e30), 1e30)
}
