package budget

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	packetBytes = 1000
	// The ideal link of the series "code" has the default mode's band, slots and iterations.
	idealFFT, idealCarriers, idealSlots, idealIterations = 1024, 864, 16160, 24
)

// bench runs the series that bypass acquisition.
type bench struct {
	header    framing.Header
	rate      float64
	samples   int
	modulator scheme.Modulator
	informed  ksp.Informed
	live      scheme.Demodulator
	codec     *codec.Codec
	plan      *fft.Plan

	payload            []byte
	sent, clean, noisy []complex64
	result             scheme.Result
}

func newBench() (*bench, error) {
	p, err := profile.Load("ksp", nil)
	if err != nil {
		return nil, err
	}
	b := &bench{
		header: framing.Header{MCS: p.MCS, Length: packetBytes}, rate: p.Rate,
		modulator: p.Scheme.NewModulator(), live: p.Scheme.NewDemodulator(), informed: p.Scheme.(*ksp.Scheme).NewInformed(),
		codec: scheme.Checked(codec.New(codec.LTE)), plan: fft.Must(idealFFT),
		payload: make([]byte, packetBytes), result: scheme.Result{Streams: make([]scheme.Stream, 1)},
	}
	b.samples = p.Scheme.Samples(b.header)
	b.sent = make([]complex64, scheme.Margin+b.samples+scheme.EndMargin(b.samples))
	return b, nil
}

// run returns how many of a trial's packets are lost. The channel draws the same
// paths for them as it does for the whole link.
func (b *bench) run(t *experiment.Trial, config sim.Config) (lost int, err error) {
	config.CarrierPPM, config.ClockPPM, config.CrystalPPM = 0, 0, 0
	config.SNR, config.SignalPower = math.Inf(1), 1
	channel, err := sim.New(config)
	if err != nil {
		return 0, err
	}
	var spread int
	for _, path := range config.Paths {
		spread = max(spread, int(path.Delay*b.rate))
	}
	ebN0 := math.Pow(10, t.X[0]/10)
	for range t.Size {
		t.Rand.Bytes(b.payload)
		b.modulator.Modulate([][]complex64{b.sent[scheme.Margin:][:b.samples]}, b.header, [][]byte{b.payload})
		b.clean = channel.Flush(channel.Process(b.clean[:0], b.sent))
		var ok bool
		if t.Series[0] == code {
			taps, _ := channel.Response(0, 0)
			ok = b.decodeIdeal(t.Rand, taps, ebN0)
		} else {
			ok = b.demodulate(t.Rand, t.Series[0], spread, ebN0)
		}
		if !ok {
			lost++
		}
	}
	return lost, nil
}

func (b *bench) demodulate(rng *random.Rand, series string, spread int, ebN0 float64) bool {
	noise := (acquire.Standard.Energy(b.header.MCS) + float64(b.samples)) / (8 * packetBytes * ebN0)
	b.noisy = append(b.noisy[:0], b.clean...)
	rng.AddNoise(b.noisy, noise)
	burst := &scheme.Burst{Header: b.header, Samples: [][]complex64{b.noisy}, Spread: spread}
	switch series {
	case overheads:
		b.informed.KnowingChannel(&b.result, burst, b.clean, float32(noise))
	case estimation:
		b.informed.KnowingSync(&b.result, burst)
	default:
		b.live.Demodulate(&b.result, burst)
	}
	return b.result.Streams[0].OK
}

// decodeIdeal sends the code's bits as QPSK over the channel's carriers, with no OFDM around them.
func (b *bench) decodeIdeal(rng *random.Rand, taps []complex64, ebN0 float64) bool {
	const symbols = idealSlots / 2
	response := make([]complex64, idealFFT)
	copy(response, taps)
	b.plan.Forward(response, response)
	noise := symbols / (8 * packetBytes * ebN0)
	h, weight := make([]complex64, symbols), make([]float32, symbols)
	for s := range h {
		h[s], weight[s] = response[(s%idealCarriers-idealCarriers/2+idealFFT)%idealFFT], float32(1/noise)
	}

	qpsk, bits, soft := scheme.Constellation(b.header.MCS), make([]uint8, idealSlots), make([]int16, idealSlots)
	b.codec.Configure(packetBytes, idealSlots, 1, b.header.Salt())
	b.codec.Encode(bits, b.payload)
	b.noisy = scratch.Resize(b.noisy, symbols)
	qpsk.Map(b.noisy, bits, idealSlots)
	vec.Mul(b.noisy, b.noisy, h)
	rng.AddNoise(b.noisy, noise)
	qpsk.Demap(soft, idealSlots, b.noisy, h, weight)
	b.codec.Start(soft)
	for range idealIterations {
		if b.codec.Iterate() {
			return true
		}
	}
	return false
}
