package ksp

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/fused"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

const (
	pilotSeed = 0x4b535031
	guardSeed = 0x4b535032
)

// sequence starts the generator for one kind of known symbols.
func (w Waveform) sequence(seed uint32) pn.Sequence { return pn.Sequence(seed + w.Draw*0x9e3779b1) }

// pilotPatterns give the pilots' places among the used carriers, in rising order.
var pilotPatterns = scheme.Methods[func(used, pilots int) []int]{
	"quasi-uniform": quasiUniform,
	"comb":          comb,
	"random":        randomPlaces,
}

// quasiUniform is (9.1), moved up by half a spacing so that both band edges are equally near a pilot.
func quasiUniform(used, pilots int) []int {
	places := make([]int, pilots)
	for m := range places {
		places[m] = (2*m + 1) * used / (2 * pilots)
	}
	return places
}

// guardShapes give the guard's samples at unit mean power.
var guardShapes = scheme.Methods[func(Waveform) ([]complex64, error)]{
	"plain":  plainGuard,
	tdsShape: tdsGuard,
}

// plainGuard is random QPSK: in time if every carrier is used, and otherwise on
// those of the guard's own frequencies that lie inside the band.
func plainGuard(w Waveform) ([]complex64, error) {
	seed := w.sequence(guardSeed)
	if w.Used == w.Carriers {
		return seed.QPSK(w.Guard, 1), nil
	}
	highest := max(w.Guard*w.Used/(2*w.Carriers)-1, 0)
	tones := seed.QPSK(2*highest+1, 1/float64(2*highest+1))
	guard := make([]complex64, w.Guard)
	for n := range guard {
		for i, tone := range tones {
			guard[n] += tone * stat.Phasor(2*math.Pi*float64((i-highest)*n)/float64(w.Guard))
		}
	}
	return guard, nil
}

// Layout says where everything is in a block of Carriers samples and the guard
// that follows it. It is read-only.
type Layout struct {
	Waveform
	pilotCarriers []int // signed numbers
	pilotBins     []int
	pilotSymbols  []complex64
	dataRuns      []run
	// These copy the data carriers out of a spectrum, and into one.
	fromSpectrum, toSpectrum fused.Runs
	// scale turns an unscaled inverse FFT of unit symbols into samples, so that
	// block and guard together have unit mean power (2.8).
	scale float32
	guard []complex64
	known []complex64 // s_p (5.7): a block without data, and its guard
}

// run is a stretch of neighbouring data carriers.
type run struct{ bin, symbol, count int }

// NewLayout checks a waveform and lays it out.
func NewLayout(w Waveform) (*Layout, error) {
	if err := w.check(); err != nil {
		return nil, err
	}
	pattern, err := pilotPatterns.Pick("pilot_pattern", w.PilotPattern)
	if err != nil {
		return nil, err
	}
	shape, err := guardShapes.Pick("guard_shape", w.GuardShape)
	if err != nil {
		return nil, err
	}
	l := &Layout{Waveform: w}
	if l.guard, err = shape(w); err != nil {
		return nil, err
	}
	l.placeCarriers(pattern(w.Used, w.Pilots))
	seed := w.sequence(pilotSeed)
	l.pilotSymbols = seed.QPSK(w.Pilots, w.PilotPower)

	guardPower := w.GuardPower * float64(w.Used)
	blockPower := float64(l.Data()) + float64(w.Pilots)*w.PilotPower
	energy := blockPower*float64(w.Carriers) + guardPower*float64(w.Guard)
	l.scale = float32(math.Sqrt(float64(l.Period()) / energy))
	vec.Scale(l.guard, l.guard, complex(l.scale*float32(math.Sqrt(guardPower)), 0))
	l.known = make([]complex64, l.Period())
	l.NewShaper().Shape(l.known, make([]complex64, l.Data()))
	return l, nil
}

func (l *Layout) placeCarriers(pilots []int) {
	symbol := 0
	for place := range l.Used {
		carrier := place - l.Used/2
		bin := (carrier + l.Carriers) % l.Carriers
		if len(pilots) > 0 && pilots[0] == place {
			pilots = pilots[1:]
			l.pilotCarriers = append(l.pilotCarriers, carrier)
			l.pilotBins = append(l.pilotBins, bin)
			continue
		}
		if n := len(l.dataRuns); n == 0 || l.dataRuns[n-1].bin+l.dataRuns[n-1].count != bin {
			l.dataRuns = append(l.dataRuns, run{bin: bin, symbol: symbol})
		}
		l.dataRuns[len(l.dataRuns)-1].count++
		symbol++
	}
	for _, r := range l.dataRuns {
		l.fromSpectrum.Add(r.symbol, r.bin, r.count)
		l.toSpectrum.Add(r.bin, r.symbol, r.count)
	}
}

// Period is the length of a block with its guard.
func (l *Layout) Period() int { return l.Carriers + l.Guard }

// Data is the number of data carriers.
func (l *Layout) Data() int { return l.Used - l.Pilots }

// GuardSamples returns the guard, which must also precede the first block.
func (l *Layout) GuardSamples() []complex64 { return l.guard }

// gatherData copies a spectrum's data carriers, lowest first.
func (l *Layout) gatherData(dst, spectrum []complex64) { l.fromSpectrum.Copy(dst, spectrum) }

func (l *Layout) gatherPilots(dst, spectrum []complex64) {
	for m, bin := range l.pilotBins {
		dst[m] = spectrum[bin]
	}
}

// Shaper turns data symbols into blocks. It is for one goroutine.
type Shaper struct {
	layout   *Layout
	plan     *fft.Plan
	spectrum []complex64
}

// NewShaper returns a Shaper for this layout.
func (l *Layout) NewShaper() *Shaper {
	s := &Shaper{layout: l, plan: fft.Must(l.Carriers), spectrum: make([]complex64, l.Carriers)}
	for m, bin := range l.pilotBins {
		s.spectrum[bin] = l.pilotSymbols[m]
	}
	return s
}

// Shape stores one Period: the block that carries the Data symbols, then the guard (2.8).
func (s *Shaper) Shape(dst, symbols []complex64) {
	l := s.layout
	l.toSpectrum.Copy(s.spectrum, symbols)
	block := dst[:l.Carriers]
	s.plan.Inverse(block, s.spectrum)
	vec.Scale(block, block, complex(l.scale, 0))
	copy(dst[l.Carriers:], l.guard)
}

// folder takes a block to the frequency domain. It is for one goroutine.
type folder struct {
	layout   *Layout
	plan     *fft.Plan
	spectrum []complex64
}

func newFolder(l *Layout) *folder {
	return &folder{layout: l, plan: fft.Must(l.Carriers), spectrum: make([]complex64, l.Carriers)}
}

// transform adds the guard's samples to the block's first, which makes the
// carriers orthogonal again, and returns the unscaled FFT (6.58).
func (f *folder) transform(z []complex64) []complex64 {
	l := f.layout
	vec.Add(f.spectrum[:l.Guard], z, z[l.Carriers:])
	copy(f.spectrum[l.Guard:], z[l.Guard:])
	f.plan.Forward(f.spectrum, f.spectrum)
	return f.spectrum
}

// pilots stores the pilot carriers of transform(z) (6.59).
func (f *folder) pilots(dst, z []complex64) { f.layout.gatherPilots(dst, f.transform(z)) }
