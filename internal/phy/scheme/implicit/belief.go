package implicit

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/llr"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// belief is what is known of everything that was sent, in the rows of the grid.
type belief struct {
	basis    basis
	mean     linalg.Matrix // with the pilots (Dinis, 18)
	variance linalg.Matrix // a real number
	energy   []float32
}

// basis is what a belief rests on.
type basis int

const (
	onPilots    basis = iota
	onDecoded         // the streams that are taken out of the signal, too
	onDecisions       // soft ones, which the noise has had its say in
)

// believeCertain believes only the pilots and the streams that are taken out of the signal.
func (r *Receiver) believeCertain() {
	b, amplitude := &r.belief, r.remainingAmplitude()
	copy(b.mean.Data, r.certain.Data)
	scratch.Fill(b.variance.Data, complex(amplitude*amplitude, 0))
	b.basis = onPilots
	if r.removed > 0 {
		b.basis = onDecoded
		// The next fit has the other streams as noise too.
		r.noise.variance += r.unknownPower()
	}
}

// believeDecisions turns the latest soft bits into symbols.
func (r *Receiver) believeDecisions() {
	for s := range r.codecs {
		r.updatePosterior(s)
	}
	b := &r.belief
	r.constellation.Soft(b.mean.Data, b.energy, r.posterior, r.stride())
	variance, energy := b.variance.Data[:len(b.mean.Data)], b.energy[:len(b.mean.Data)]
	for i, x := range b.mean.Data {
		variance[i] = complex(energy[i]-stat.Power(x), 0)
	}
	r.addPilots(&b.mean)
	b.basis = onDecisions
}

func (r *Receiver) updatePosterior(stream int) {
	posterior := slotsOf(&r.grid, r.posterior, stream)
	switch p := r.progress[stream]; {
	case p == settled:
		return
	case p == decoded:
		r.codecs[stream].Posterior(posterior)
		r.progress[stream] = settled
		return
	case p == decoding && r.feedback == fromDecoder:
		r.codecs[stream].Posterior(posterior)
	default:
		copy(posterior, slotsOf(&r.grid, r.soft, stream))
	}
	if r.estimator.countsVariance && r.constellation.Planes()-r.removed > 1 {
		sharpen(posterior)
	}
}

// sharpen doubles soft bits. Taking an axis's bits as independent gives far
// points more weight than they have. That false variance would count as noise and
// cause more of itself, pass after pass.
func sharpen(soft []int16) {
	for i, v := range soft {
		soft[i] = max(-llr.Max, min(llr.Max, 2*v))
	}
}

// remove takes the first streams, which are decoded, out of what is left to detect.
func (r *Receiver) remove(streams int) {
	r.removed = streams
	if streams == 0 {
		clear(r.certain.Data)
	} else {
		for s := range streams {
			r.updatePosterior(s)
		}
		// With nothing known of the later classes, a symbol's mean is the part that the earlier ones decide.
		clear(r.posterior[streams*len(r.posterior)/len(r.codecs):])
		r.constellation.Soft(r.certain.Data, r.belief.energy, r.posterior, r.stride())
	}
	r.addPilots(&r.certain)
}

// unknownPower is the received power of the classes that are still in the signal.
func (r *Receiver) unknownPower() float32 {
	amplitude := r.remainingAmplitude()
	return amplitude * amplitude * r.signalPower() / float32(1+r.Beta)
}

// remainingAmplitude is the RMS of the classes that are still in the signal.
func (r *Receiver) remainingAmplitude() float32 {
	share := func(class int) float64 { return math.Pow(r.Hierarchy, float64(2*class)) }
	last := share(len(r.codecs))
	return float32(math.Sqrt((share(r.removed) - last) / (1 - last)))
}
