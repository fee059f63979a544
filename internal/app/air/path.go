package air

import (
	"cmp"
	"math"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	// occupiedShare is the part of its Bandwidth that sim takes a signal to fill.
	occupiedShare = 0.85
	// passbandShare is the part of the lower rate that a change of rate keeps flat on either side.
	passbandShare = 0.46
)

// path carries one station's bursts to another: everything of the channel that
// comes before the receiver's noise.
type path struct {
	channel  *sim.Channel
	rate     float64             // at which the channel runs
	up, down *resample.Resampler // nil where the rates agree
	// inBurst is true from a burst's first piece to its last.
	inBurst bool
	ended   time.Duration // the latest burst
	arrived int64         // samples of it, at the receiver

	wide, out, narrow []complex64
}

// newPath returns nil if the receiver is tuned too far away to hear anything.
func newPath(cfg sim.Config, from, to *member) (*path, error) {
	send, receive := from.Send, to.Receive
	cfg.Frequency = cmp.Or(send.Frequency, receive.Frequency, cfg.Frequency)
	drawCrystal(&cfg, from.number, to.number)
	cfg.Seed = random.New(cfg.Seed, uint64(from.number), uint64(to.number)).Uint64()

	// centre is where the signal lies in the receiver's stream.
	centre := receive.Offset + cmp.Or(cfg.CFO, cfg.CarrierPPM*cfg.Frequency/1e6)
	if send.Frequency != 0 && receive.Frequency != 0 {
		centre += send.Frequency - receive.Frequency
	}
	if receive.Rate == 0 || math.Abs(centre) >= (receive.Rate+send.Width)/2 {
		return nil, nil
	}
	p := &path{rate: max(send.Rate, receive.Rate)}
	if math.Abs(centre)+send.Width/2 > p.rate/2 {
		p.rate *= 2 // or what lies outside the receiver's band would alias into it
	}
	cfg.Rate, cfg.Bandwidth, cfg.Offset = p.rate, send.Width/occupiedShare, send.Offset
	cfg.CFO, cfg.CarrierPPM = math.Remainder(centre-send.Offset, p.rate), 0
	cfg.SNR, cfg.IQGain, cfg.IQPhase, cfg.DC, cfg.Level, cfg.Bits, cfg.Neighbours = math.Inf(1), 0, 0, 0, 0, 0, nil

	var channelErr, upErr, downErr error
	p.channel, channelErr = sim.New(cfg)
	p.up, upErr = converter(send.Rate, p.rate)
	p.down, downErr = converter(p.rate, receive.Rate)
	if err := cmp.Or(channelErr, upErr, downErr); err != nil {
		return nil, err
	}
	return p, nil
}

// drawCrystal draws a pair's crystal error, which one direction sees as fast and the other as slow.
func drawCrystal(cfg *sim.Config, from, to int) {
	share := 2*random.New(cfg.Seed, uint64(min(from, to)), uint64(max(from, to)), 0).Float64() - 1
	if from > to {
		share = -share
	}
	cfg.CarrierPPM += share * (cfg.CrystalPPM + 1e6*cfg.CFORange/cfg.Frequency)
	cfg.ClockPPM += share * cfg.CrystalPPM
	cfg.CrystalPPM, cfg.CFORange = 0, 0
}

func converter(from, to float64) (*resample.Resampler, error) {
	if from == to {
		return nil, nil
	}
	return resample.New(from, to, passbandShare*min(from, to))
}

// carry returns what a piece completes at the receiver. The result is valid until the next call.
func (p *path) carry(head piece, samples []complex64) []complex64 {
	if head.First {
		p.pause(head.Start - p.ended)
		p.arrived = 0
	}
	p.inBurst, p.ended = !head.Last, head.End
	samples = convert(p.up, &p.wide, samples, head.Last)
	p.out = p.channel.Process(p.out[:0], samples)
	if head.Last {
		p.out = p.channel.Flush(p.out)
	}
	return convert(p.down, &p.narrow, p.out, head.Last)
}

func convert(r *resample.Resampler, buffer *[]complex64, samples []complex64, last bool) []complex64 {
	if r == nil {
		return samples
	}
	*buffer = r.Process((*buffer)[:0], samples)
	if last {
		*buffer = r.Flush(*buffer)
	}
	return *buffer
}

var silence [maxPiece]complex64

// pause lets moving paths move on between bursts, but no further than until they have forgotten where they were.
func (p *path) pause(d time.Duration) {
	doppler := p.channel.Truth().Doppler
	if doppler == 0 {
		return
	}
	for left := int(min(d.Seconds(), 0.4/doppler, 0.25) * p.rate); left > 0; left -= len(silence) {
		p.out = p.channel.Process(p.out[:0], silence[:min(left, len(silence))])
	}
	p.out = p.channel.Flush(p.out[:0])
}
