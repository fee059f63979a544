package modem

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
	"github.com/ofdmlink/ofdmlink/radio"
)

// silenceLevel is the level reported for exact zeros, in dB.
const silenceLevel = -300

// meterSeconds is the time that the recent levels cover.
const meterSeconds = 0.25

// frontEnd brings a source's samples to the rate and the centre of a searchPlan, clean.
// It works on whole blocks, so that how the samples arrive makes no difference.
type frontEnd struct {
	channels  int
	step      float64 // of the mixer, in radians per sample
	memory    float64 // of the level meter, per block
	antennas  []antennaPath
	block     int
	realigner frontend.Realigner

	phase           float64
	power, clipping float64
	blocks, invalid int64
}

// antennaPath is what the front end keeps for one antenna.
type antennaPath struct {
	corrector frontend.Corrector
	resampler *resample.Resampler // nil if the rate stays
	waiting   []complex64         // the start of a block
	clean     []complex64         // for the resampler, which is quicker on many blocks at once
}

func newFrontEnd(p *Profile, info radio.Info, plan searchPlan) (*frontEnd, error) {
	corrector := frontend.Corrector{Oversampling: info.Rate / p.Rate()}
	block := corrector.BlockLen()
	f := &frontEnd{
		channels: info.Channels, antennas: make([]antennaPath, p.Antennas()), block: block,
		step:   -2 * math.Pi * plan.centre / info.Rate,
		memory: float64(block) / (meterSeconds * info.Rate),
	}
	for i := range f.antennas {
		l := &f.antennas[i]
		l.corrector, l.waiting = corrector, make([]complex64, 0, block)
		if info.Rate != plan.rate(p) {
			var err error
			if l.resampler, err = resample.New(info.Rate, plan.rate(p), plan.passband); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

// process appends what the interleaved samples complete to each antenna's slice of dst.
func (f *frontEnd) process(dst [][]complex64, samples []complex64) {
	if f.channels > 1 {
		f.cut(dst, samples)
	} else {
		f.realigner.Process(samples, func(x []complex64) { f.cut(dst, x) })
	}
	for a := range f.antennas {
		dst[a] = f.antennas[a].resample(dst[a])
	}
}

// cut converts the samples in whole blocks.
func (f *frontEnd) cut(dst [][]complex64, samples []complex64) {
	for len(samples) > 0 {
		if f.channels == 1 && len(f.antennas[0].waiting) == 0 && len(samples) >= f.block {
			dst[0] = f.convert(dst[0], &f.antennas[0], samples[:f.block])
			f.advance()
			samples = samples[f.block:]
			continue
		}
		n := min(f.block-len(f.antennas[0].waiting), len(samples)/f.channels)
		for a := range f.antennas {
			l := &f.antennas[a]
			if f.channels == 1 {
				l.waiting = append(l.waiting, samples[:n]...)
				continue
			}
			for i := range n {
				l.waiting = append(l.waiting, samples[i*f.channels+a])
			}
		}
		samples = samples[n*f.channels:]
		if len(f.antennas[0].waiting) == f.block {
			f.convertWaiting(dst)
		}
	}
}

// flush appends the rest, at the end of the stream.
func (f *frontEnd) flush(dst [][]complex64) {
	f.realigner.Flush(func(x []complex64) { f.cut(dst, x) })
	if len(f.antennas[0].waiting) > 0 {
		f.convertWaiting(dst)
	}
	for a := range f.antennas {
		if l := &f.antennas[a]; l.resampler != nil {
			dst[a] = l.resampler.Flush(l.resample(dst[a]))
		}
	}
}

func (f *frontEnd) convertWaiting(dst [][]complex64) {
	for a := range f.antennas {
		l := &f.antennas[a]
		dst[a] = f.convert(dst[a], l, l.waiting)
		l.waiting = l.waiting[:0]
	}
	f.advance()
}

func (f *frontEnd) advance() {
	if f.step != 0 {
		f.phase = math.Remainder(f.phase+f.step*float64(f.block), 2*math.Pi)
	}
}

func (f *frontEnd) convert(dst []complex64, l *antennaPath, src []complex64) []complex64 {
	if l.resampler == nil {
		return f.appendClean(dst, l, src)
	}
	if l.clean = f.appendClean(l.clean, l, src); len(l.clean) < readSize/2 {
		return dst
	}
	return l.resample(dst)
}

func (f *frontEnd) appendClean(dst []complex64, l *antennaPath, src []complex64) []complex64 {
	dst = slices.Grow(dst, len(src))[:len(dst)+len(src)]
	clean := dst[len(dst)-len(src):]
	f.meter(l.corrector.Correct(clean, src))
	if f.step != 0 {
		vec.Rotate(clean, clean, f.phase, f.step)
	}
	return dst
}

func (l *antennaPath) resample(dst []complex64) []complex64 {
	if len(l.clean) > 0 {
		dst, l.clean = l.resampler.Process(dst, l.clean), l.clean[:0]
	}
	return dst
}

func (f *frontEnd) meter(r frontend.Report) {
	f.blocks++
	f.invalid += int64(r.Invalid)
	// The tiny terms keep a long silence from decaying into slow denormal numbers.
	weight := max(f.memory, 1/float64(f.blocks))
	f.power += weight * (r.Power + 1e-40 - f.power)
	f.clipping += weight * (r.Clipped + 1e-40 - f.clipping)
}

func (f *frontEnd) report(s *ReceiverStats) {
	s.InvalidSamples, s.Slips = f.invalid, f.realigner.Slips
	s.Level = max(10*math.Log10(f.power), silenceLevel)
	s.Clipping = math.Round(f.clipping*1e6) / 1e6
}
