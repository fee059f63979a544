package cp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Transform goes between carriers, samples and taps. It is for one goroutine.
type Transform struct {
	Waveform
	plan              *fft.Plan
	spectrum, aligned []complex64
}

// NewTransform takes a waveform that has passed Check.
func NewTransform(w Waveform) *Transform {
	return &Transform{Waveform: w, plan: fft.Must(w.Carriers), spectrum: make([]complex64, w.Carriers)}
}

// toTime stores the unscaled inverse FFT of gain·carriers.
func (t *Transform) toTime(dst, carriers []complex64, gain complex64) {
	below := t.Used / 2
	vec.Scale(t.spectrum[:t.Used-below], carriers[below:], gain)
	clear(t.spectrum[t.Used-below : t.Carriers-below])
	vec.Scale(t.spectrum[t.Carriers-below:], carriers, gain)
	t.plan.Inverse(dst, t.spectrum)
}

// toCarriers stores the used carriers of the unscaled FFT, times gain.
func (t *Transform) toCarriers(dst, samples []complex64, gain complex64) {
	below := t.Used / 2
	t.plan.Forward(t.spectrum, samples)
	vec.Scale(dst[:below], t.spectrum[t.Carriers-below:], gain)
	vec.Scale(dst[below:t.Used], t.spectrum, gain)
}

// Shape stores one Period: the prefix, and then the block that has these carriers.
func (t *Transform) Shape(dst, carriers []complex64) {
	t.toTime(dst[t.Prefix:], carriers, complex(float32(1/math.Sqrt(float64(t.Used))), 0))
	copy(dst[:t.Prefix], dst[t.Carriers:])
}

// Split stores the carriers of the FFT window that opens at window[0].
func (t *Transform) Split(carriers, window []complex64) {
	t.toCarriers(carriers, window, complex(float32(math.Sqrt(float64(t.Used))/float64(t.Carriers)), 0))
}

// Load stores a row of carriers for each block of one antenna's samples in a
// scheme.Burst, which it leaves unchanged. The windows open lead samples early,
// and the offsets are taken out with the first window's start as their origin.
func (t *Transform) Load(y *linalg.Matrix, samples []complex64, blocks, lead int, offsets drift.Offsets) {
	from := scheme.Margin + t.Prefix - lead
	windows := samples[from:]
	if offsets != (drift.Offsets{}) {
		t.aligned = scratch.Resize(t.aligned, blocks*t.Period()-t.Prefix)
		offsets.Remove(t.aligned, samples, from)
		windows = t.aligned
	}
	y.Resize(blocks, t.Used)
	for i := range blocks {
		t.Split(y.Row(i), windows[i*t.Period():])
	}
}

// Response stores the gain of every used carrier for these taps.
func (t *Transform) Response(dst, taps []complex64) {
	clear(t.spectrum[copy(t.spectrum, taps):])
	t.toCarriers(dst, t.spectrum, 1)
}

// Match is the adjoint of Response: it correlates the carriers with each of len(taps) delays.
func (t *Transform) Match(taps, carriers []complex64) {
	t.toTime(t.spectrum, carriers, 1)
	copy(taps, t.spectrum)
}
