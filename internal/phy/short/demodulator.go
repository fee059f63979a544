package short

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

const maxIterations = 30

// estimateAfter lists the iterations whose beliefs join the head as pilots.
var estimateAfter = scheme.Schedule{At: []int{2, 4, 7}, ThenEvery: 5}

// headerBlock is the shape of the standard head's blocks.
var headerBlock = cp.Waveform{Carriers: 256, Used: 216, Prefix: prefix}

type demodulator struct {
	coding
	writer  *acquire.Writer
	header  *cp.Transform
	channel *channelFit
	meter   *meter

	// received is the whole burst, with the channel's paths in the middle of the
	// taps. sent is the head, and then what is believed of the payload.
	received, sent []complex64
	headLen        int
	noise          float32 // in a sample

	window [carriers]complex64
	// These have a row for each block of the payload.
	y, response       []complex64
	weights, energies []float32
	soft              []int16
	heard, known      [used]complex64
	follower          follower
}

// NewDemodulator returns a demodulator for one goroutine. Its bursts need their Head.
func (Scheme) NewDemodulator() scheme.Demodulator {
	return &demodulator{
		coding: newCoding(), writer: acquire.Standard.NewWriter(), header: cp.NewTransform(headerBlock),
		channel: newChannelFit(), meter: newMeter(), follower: follower{constraint: cp.NewConstraint(block, taps)},
	}
}

func (d *demodulator) Demodulate(r *scheme.Result, b *scheme.Burst) {
	d.begin(b)
	// The burst has unit power, which bounds the noise until there is a channel to measure it with.
	d.channel.fit(d.received, d.sent[:d.headLen], 0.6)
	d.noise = d.headerNoise()
	d.channel.fit(d.received, d.sent[:d.headLen], d.noise)
	d.equalise()
	d.codec.Start(d.soft)

	stream := &r.Streams[0]
	stream.OK, r.Iterations = d.iterate(b.Limit(maxIterations))
	if !stream.OK && !b.Hurry && d.noise < worthFollowing {
		stream.OK = d.follow()
	}
	stream.Data = d.codec.Payload(stream.Data[:0])
	d.measure(r, stream.OK)
	r.Constellation, r.Response = r.Constellation[:0], r.Response[:0]
	if b.Detail {
		r.ShowSymbols(d.y, d.response)
		r.Response = append(r.Response, d.response[:used]...)
	}
}

func (d *demodulator) begin(b *scheme.Burst) {
	d.soft = scratch.Resize(d.soft, d.configure(b.Header))
	d.y, d.energies = scratch.Resize(d.y, len(d.symbols)), scratch.Resize(d.energies, len(d.symbols))
	d.response, d.weights = scratch.Resize(d.response, len(d.symbols)), scratch.Resize(d.weights, len(d.symbols))
	d.headLen, d.channel.turn = len(b.Head), 0
	d.sent = scratch.Resize(d.sent, d.headLen+blocks(b.Header)*period)
	d.writer.Write(d.sent, b.Header)

	lead := cp.Lead(taps, b.Spread)
	d.received = scratch.Resize(d.received, len(d.sent)+taps)
	clear(d.received[:lead])
	copy(d.received[lead:], b.Head)
	copy(d.received[lead+d.headLen:], b.Samples[0][scheme.Margin:])
}

// split stores the carriers of the block that ends at an index of sent, without a carrier offset in radians per sample.
func (d *demodulator) split(dst []complex64, t *cp.Transform, end int, turn float64) {
	from := end - t.Carriers
	// A piece's phase is that at which its middle arrives, half the taps later.
	vec.Rotate(d.window[:t.Carriers], d.received[from:], -turn*float64(from-taps/2), -turn)
	t.Split(dst, d.window[:t.Carriers])
}

// splitHeader stores the last block of the header, as it was heard and as it was sent.
func (d *demodulator) splitHeader() (heard, known []complex64) {
	heard, known = d.heard[:headerBlock.Used], d.known[:headerBlock.Used]
	d.split(heard, d.header, d.headLen, d.channel.turn)
	d.header.Split(known, d.sent[d.headLen-headerBlock.Carriers:d.headLen])
	return heard, known
}

// headerNoise is the power in a sample that the channel does not explain in the header.
func (d *demodulator) headerNoise() float32 {
	// A fit to samples whose spectrum is only nearly flat is no better than this.
	const floor = 0.01
	heard, expected := d.splitHeader()
	d.header.Response(d.response[:len(heard)], d.channel.taps())
	vec.Mul(expected, expected, d.response)
	// A boost changes the chirps' level, and with it that of the taps.
	explained := stat.Power(vec.Dot(heard, expected)) / (vec.Energy(expected) + scheme.MinNoise)
	return max((vec.Energy(heard)-explained)/float32(len(heard))/float32(headerBlock.Occupancy()), floor)
}

// equalise makes the soft values with the fitted channel in every block.
func (d *demodulator) equalise() {
	for i := range len(d.y) / used {
		response := scratch.Row(d.response, i, used)
		d.transform.Response(response, d.channel.taps())
		vec.Scale(response, response, gain)
		d.split(scratch.Row(d.y, i, used), d.transform, d.headLen+(i+1)*period, d.channel.turn)
		d.weigh(i)
		d.demap(i)
	}
}

func (d *demodulator) carrierNoise() float32 { return d.noise * float32(block.Occupancy()) }

// weigh trusts a group of carriers less if it holds far more power than the channel and the noise explain.
func (d *demodulator) weigh(i int) {
	const group, jammed = 6, 2.2
	for k := i * used; k < (i+1)*used; k += group {
		heard, signal, noise := vec.Energy(d.y[k:][:group])/group, vec.Energy(d.response[k:][:group])/group, d.carrierNoise()
		if heard > jammed*(signal+noise) {
			noise = heard - signal
		}
		scratch.Fill(d.weights[k:][:group], 1/noise)
	}
}

func (d *demodulator) demap(i int) {
	qpsk.Demap(scratch.Row(d.soft, i, 2*used), len(d.soft),
		scratch.Row(d.y, i, used), scratch.Row(d.response, i, used), scratch.Row(d.weights, i, used))
}

func (d *demodulator) iterate(limit int) (ok bool, iterations int) {
	for iterations = 1; !d.codec.Iterate(); iterations++ {
		const settled = 8
		if iterations == limit || iterations > settled && d.codec.Hopeless() {
			return false, iterations
		}
		if estimateAfter.Has(iterations) {
			d.estimateAgain()
			d.codec.Update(d.soft)
		}
	}
	return true, iterations
}

// estimateAgain fits the channel to the head and the decoder's beliefs together.
func (d *demodulator) estimateAgain() {
	d.codec.Posterior(d.soft)
	qpsk.Soft(d.symbols, d.energies, d.soft, len(d.soft))
	d.shape(d.sent[d.headLen:])
	d.channel.fit(d.received, d.sent, d.noise)
	d.equalise()
}

func (d *demodulator) measure(r *scheme.Result, decoded bool) {
	r.Clock = 0
	if decoded {
		d.estimateAgain()
		heard, known := d.splitHeader()
		r.SNR, r.Clock = d.meter.measure(d.y[:used], d.symbols[:used], heard, known)
	} else {
		r.SNR = block.SNR(d.y, d.carrierNoise())
	}
	r.CFO = d.channel.turn / (2 * math.Pi)
}
