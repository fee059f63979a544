package modem

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/drift"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/short"
)

// maxDistortion is the largest share of a boosted burst's power that a demodulator takes for noise.
const maxDistortion = 0.25

// snrMeter measures the channel's SNR, in which a boosted burst's distortion
// counts as signal. It is for one goroutine.
type snrMeter struct {
	head  *acquire.Head
	noise *acquire.NoiseMeter // nil until it is needed
	// The mean powers of the latest burst, as it arrived:
	chirps, payload float64
	// lacking is the energy by which its header was weaker than its payload, in samples of that.
	lacking float64
}

func meanPower(x []complex64) float64 { return float64(vec.Energy(x)) / float64(len(x)) }

// begin takes a job with the mean power that its payload had on each antenna, before it was scaled.
func (m *snrMeter) begin(j *job, payload []float32) {
	m.chirps, m.payload = meanPower(j.preamble[acquire.NoiseMargin:][:m.head.PreambleLen()]), float64(stat.Mean(payload))
	j.burst.Chirps = scheme.Chirps{Samples: m.head.PreambleLen(), Usual: acquire.ChirpPower(j.burst.Header.MCS), Received: m.chirps / m.payload}
	if m.lacking = 0; len(j.burst.Head) > 0 {
		j.burst.Chirps.Usual /= short.Power
		m.lacking = float64(len(j.burst.Head)-m.head.PreambleLen()) * (1 - 1/short.Power)
	}
}

// snr is the mean power within the demodulated job's burst, of so many samples, over the noise's.
func (m *snrMeter) snr(j *job, samples int) float64 {
	r, share := &j.result, float64(m.head.PreambleLen())/float64(samples)
	measurable := m.payload > 0 && m.payload+m.chirps < 1e30
	if measurable && !r.Streams[0].OK {
		r.SNR = m.credible(j)
	}
	if !j.burst.Chirps.Boosted(r.SNR) || !measurable {
		return r.SNR * (1 + share*(j.burst.Chirps.Usual-1) - (2*ramp+m.lacking)/float64(samples))
	}
	// The preamble is short, so the payload's figure bounds what it can say.
	disturbance := m.payload / (1 + r.SNR)
	least := max(disturbance-maxDistortion*(m.payload-disturbance), scheme.MinNoise*m.payload)
	noise := min(max(m.preambleNoise(j, drift.Offsets{CFO: r.CFO, Clock: r.Clock}), least), disturbance)
	return (share*max(m.chirps-noise, 0) + (1-share-m.lacking/float64(samples))*(m.payload-noise)) / noise
}

func (m *snrMeter) preambleNoise(j *job, left drift.Offsets) float64 {
	if m.noise == nil {
		m.noise = m.head.NewNoiseMeter()
	}
	return float64(m.noise.Measure(j.preamble, left))
}

// credible is a failed payload's SNR, unless the preamble shows more noise than that allows. A demodulator
// that goes by its own decisions takes noise for signal when they are wrong, by up to 10 dB.
func (m *snrMeter) credible(j *job) float64 {
	const least = 0.03
	noise, chance := m.preambleNoise(j, drift.Offsets{}), 2/math.Sqrt(float64(m.head.PreambleLen()))
	if claimed := m.payload / (1 + j.result.SNR); claimed >= (1-chance)*noise {
		return j.result.SNR
	}
	return min(max(m.payload/noise-1, least), j.result.SNR)
}
