package modem

import (
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
	"github.com/ofdmlink/ofdmlink/internal/phy/retune"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/short"
	"github.com/ofdmlink/ofdmlink/internal/phy/sounding"
)

// decoders is one worker's decoder for each profile that it has met.
type decoders map[*Profile]*decoder

func (d *decoders) decode(j *job) {
	if *d == nil {
		*d = decoders{}
	}
	if (*d)[j.profile] == nil {
		(*d)[j.profile] = newDecoder(j.profile)
	}
	(*d)[j.profile].decode(j)
}

// decoder is what one worker needs for the frames of one profile. It makes its parts when they are first used.
type decoder struct {
	profile      *Profile
	usual, short func() scheme.Demodulator
	retuner      func() *retune.Retuner
	sounder      func() *sounding.Sounder
	level        frontend.Normaliser
	meter        snrMeter
}

func newDecoder(p *Profile) *decoder {
	s, head := p.p.Scheme, p.p.Head
	return &decoder{
		profile: p, meter: snrMeter{head: head}, level: frontend.Normaliser{Margin: scheme.Margin},
		usual: sync.OnceValue(s.NewDemodulator), short: sync.OnceValue(short.Scheme{}.NewDemodulator),
		sounder: sync.OnceValue(func() *sounding.Sounder { return sounding.New(head, bandFilter) }),
		retuner: sync.OnceValue(func() *retune.Retuner {
			rising, falling := head.Chirps()
			return retune.New(s, rising, falling)
		}),
	}
}

// decode fills a job's result and its frame.
func (d *decoder) decode(j *job) {
	began, p := time.Now(), d.profile.p
	var paths []sounding.Path
	if j.sound {
		paths = d.sounder().Measure(j.preamble[acquire.NoiseMargin:])
	}
	j.frame.setPaths(paths, d.profile)
	j.result.Streams = scratch.Resize(j.result.Streams, p.Scheme.Streams(j.burst.Header.MCS))
	var moved float64
	if len(j.burst.Head) > 0 {
		d.level.Normalise(j.burst.Head, j.burst.Samples[0])
		d.meter.begin(j, d.level.Means[1:])
		d.short().Demodulate(&j.result, &j.burst)
	} else {
		d.level.Normalise(j.burst.Samples...)
		d.meter.begin(j, d.level.Means)
		d.usual().Demodulate(&j.result, &j.burst)
		moved = d.retry(j)
	}
	j.describe(d.profile)
	j.frame.CFO += moved * p.Rate
	j.frame.SNR = decibel.Of(d.meter.snr(j, burstLen(p, j.burst.Header)))
	j.frame.DecodeTime = time.Since(began)
}

// retry demodulates a failed burst again if its carrier moved, and returns by how much, in cycles per sample.
func (d *decoder) retry(j *job) (offset float64) {
	if j.result.Streams[0].OK || j.burst.Hurry || d.retuner() == nil {
		return 0
	}
	offset, moved := d.retuner().Retune(&j.burst, d.profile.p.Scheme.Samples(j.burst.Header), j.preamble, acquire.NoiseMargin)
	if moved {
		d.usual().Demodulate(&j.result, &j.burst)
	}
	return offset
}

// describe fills the Frame from the demodulator's result.
func (j *job) describe(p *Profile) {
	f, r, h := &j.frame, &j.result, j.burst.Header
	f.Seq, f.Kind, f.MCS, f.Length = h.Seq, Kind(h.Kind), h.MCS.String(), h.Length
	f.OK, f.Data, f.Extra = r.Streams[0].OK, r.Streams[0].Data, f.Extra[:0]
	for _, s := range r.Streams[1:] {
		f.Extra = append(f.Extra, Stream(s))
	}
	f.CFO, f.ClockPPM = (j.sync.CFO+r.CFO)*p.Rate(), r.Clock*1e6
	f.Inverted, f.Iterations = j.sync.Inverted, r.Iterations
	f.Constellation, f.Response = r.Constellation, r.Response
}
