package ksp

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// Informed is the live demodulator with the truth in place of some of its
// estimates, to show what those cost. Its bursts have no offsets, and their
// timing is right.
type Informed struct{ synchronised, knownChannel *demodulator }

// NewInformed returns an Informed for one goroutine.
func (s *Scheme) NewInformed() Informed {
	synchronised := *s
	synchronised.methods.CFO = "fd" // which, unlike the decision-aided one, stays out of the iterations
	knownChannel := synchronised
	knownChannel.methods.Refine = noRefining
	return Informed{synchronised.newDemodulator(), knownChannel.newDemodulator()}
}

// KnowingSync estimates only noise and channel.
func (i Informed) KnowingSync(result *scheme.Result, b *scheme.Burst) {
	d := i.synchronised
	d.begin(b)
	d.rx.Load(d.coarseBlocks(b.Samples[0]))
	d.rx.EstimateNoise()
	d.rx.Estimate()
	d.decode(result)
}

// KnowingChannel estimates nothing. It reads the channel off clean, which is
// the burst's samples without their noise.
func (i Informed) KnowingChannel(result *scheme.Result, b *scheme.Burst, clean []complex64, noise float32) {
	const distortion = 1e-4 // about what the transmitter's limiter leaves
	d := i.knownChannel
	d.begin(b)
	d.rx.Load(d.coarseBlocks(clean))
	d.rx.SetNoise(distortion)
	d.rx.Estimate()
	d.rx.Load(d.coarseBlocks(b.Samples[0]))
	d.rx.SetNoise(noise)
	d.decode(result)
}
