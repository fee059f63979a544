package sim

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
)

// Path is one echo of a multipath channel.
type Path struct {
	// Delay is in seconds, at most 1024 samples.
	Delay float64
	// Gain is the mean power in dB, relative to the other paths.
	Gain float64
}

// Config describes a channel. Start from a Preset and change any field. The
// zero value of a field leaves its impairment out, except for SNR.
type Config struct {
	// Seed decides everything that is random.
	Seed uint64
	// Rate is the stream's sample rate; 0 means Bandwidth.
	Rate float64
	// Bandwidth is the waveform's own sample rate; 0 means 2 MHz.
	Bandwidth float64
	// Frequency is the carrier in Hz; 0 means 915 MHz.
	Frequency float64
	// Offset is how far above the stream's centre the signal lies, in Hz.
	Offset float64
	// TxAntennas and RxAntennas count the interleaved input and output
	// channels, up to 4. TxAntennas 0 means 1, and RxAntennas 0 means TxAntennas.
	TxAntennas, RxAntennas int

	// SNR is the mean signal power within bursts over the noise power in
	// Bandwidth, in dB, at each receiving antenna. +Inf adds no noise.
	SNR float64
	// SignalPower is the input's mean power within bursts, on each antenna.
	// If it is 0, the channel measures it on the first burst.
	SignalPower float64

	// ClipRatio limits the transmitter's envelope to this many times its RMS.
	ClipRatio float64
	// Saturation is the amplitude that the transmitter's amplifier approaches, by Rapp's
	// model. It does not follow the signal's level: 1 is the input's full scale.
	// SNR refers to the amplifier's input.
	Saturation float64
	// Smoothness is that model's p, from 0.5 to 100: the higher, the harder it limits. 0 means 2.
	Smoothness float64

	// SwitchOn is how many seconds of each burst a late amplifier swallows.
	SwitchOn float64
	// Pull is how many Hz too high the carrier begins each burst. It settles
	// with the time constant Settle, in seconds; 0 means 0.5 ms.
	Pull, Settle float64

	// Paths is the delay profile. None means a single path.
	Paths []Path
	// Rayleigh draws the paths anew for each burst, and scales them to unit
	// gain over the 85% of Bandwidth that the signal fills.
	Rayleigh bool
	// Doppler is the greatest Doppler shift in Hz. With it the paths are
	// Rayleigh and move all the time with Jakes' spectrum, so that only their
	// mean gain is 1.
	Doppler float64
	// Speed, in m/s, gives the Doppler shift at Frequency if Doppler is 0.
	Speed float64
	// Impulses, if not nil, takes the place of Paths, Rayleigh, Doppler and Speed. Each burst gets
	// the next of its responses, the first again after the last, or with ShuffleImpulses one at random.
	Impulses        *Impulses
	ShuffleImpulses bool
	// RandomStart gives each burst a random phase and a random delay of up to
	// one sample.
	RandomStart bool

	// CarrierPPM and ClockPPM tell how fast the transmitter's carrier and
	// sample clock run against the receiver's, up to ±500 ppm.
	CarrierPPM, ClockPPM float64
	// CrystalPPM adds one error to both, drawn once and uniformly within
	// ±CrystalPPM, up to 500.
	CrystalPPM float64
	// CFO, if not 0, is the carrier offset in Hz whatever the ppm fields say.
	CFO float64
	// CFORange adds a carrier offset that is drawn once, uniformly within ±CFORange Hz
	// or within as much of that as keeps the signal inside the stream.
	CFORange float64
	// Drift is how fast the carrier rises, in Hz per second. It turns round
	// every minute, so that it stays near where it began.
	Drift float64
	// Linewidth is the full width at half power, in Hz, of a carrier whose
	// phase takes a random walk.
	Linewidth float64

	// Neighbours are the other users of the band, up to 32.
	Neighbours []Neighbour

	// Step is how many Hz the carrier moves up and back again in turn, every
	// StepEvery seconds, as when a radio is retuned; 0 means every second.
	Step, StepEvery float64

	// IQGain, in dB, and IQPhase, in degrees, tell how the receiver's Q branch
	// differs from its I branch.
	IQGain, IQPhase float64
	// DC is the receiver's offset, as a share of the RMS of signal and noise.
	DC float64
	// Level is the RMS to which the receiver scales bursts, with their noise,
	// DC and all neighbours at once. Full scale is 1 on each component.
	Level float64
	// Bits is the resolution of the receiver's converter, up to 16. It
	// saturates at full scale and, like an RTL-SDR's, has no code for zero.
	Bits int
	// SlipEvery is how many seconds apart the stream gains and loses an I or a Q in turn.
	SlipEvery float64
}

// SetPPM fixes the error of carrier and clock alike, as one crystal gives it.
func (c *Config) SetPPM(ppm float64) {
	c.CarrierPPM, c.ClockPPM, c.CrystalPPM, c.CFO, c.CFORange = ppm, ppm, 0, 0, 0
}

const (
	defaultBandwidth = 2e6
	defaultFrequency = 915e6
	speedOfLight     = 299792458

	maxAntennas = 4
	maxPaths    = 256
	maxDelay    = 1024 // samples
	maxPPM      = 500
	maxDoppler  = 0.01 // cycles per sample
)

// resolved returns the configuration with its defaults filled in.
func (c Config) resolved() Config {
	c.Bandwidth = cmp.Or(c.Bandwidth, defaultBandwidth)
	c.Rate = cmp.Or(c.Rate, c.Bandwidth)
	c.Frequency = cmp.Or(c.Frequency, defaultFrequency)
	c.Smoothness = cmp.Or(c.Smoothness, defaultSmoothness)
	c.Settle, c.StepEvery = cmp.Or(c.Settle, 5e-4), cmp.Or(c.StepEvery, 1)
	c.TxAntennas = cmp.Or(c.TxAntennas, 1)
	c.RxAntennas = cmp.Or(c.RxAntennas, c.TxAntennas)
	c.Doppler = cmp.Or(c.Doppler, c.Speed*c.Frequency/speedOfLight)
	if c.Impulses != nil {
		c.Paths, c.Rayleigh, c.Doppler, c.Speed = nil, false, 0, 0
	}
	return c
}

type limit struct {
	name             string
	value, low, high float64
}

// validate checks a resolved configuration.
func (c Config) validate() error {
	limits := []limit{
		{"bandwidth (Hz)", c.Bandwidth, 1, 1e9},
		{"sample rate", c.Rate, 1e3, 1e9},
		{"carrier frequency (Hz)", c.Frequency, 1, 1e12},
		{"signal offset (Hz)", c.Offset, -c.Rate / 2, c.Rate / 2},
		{"number of transmitting antennas", float64(c.TxAntennas), 1, maxAntennas},
		{"number of receiving antennas", float64(c.RxAntennas), 1, maxAntennas},
		{"SNR (dB)", c.SNR, -100, math.Inf(1)},
		{"signal power", c.SignalPower, 0, maxSample * maxSample},
		{"clipping ratio", c.ClipRatio, 0, 1000},
		{"amplifier saturation (of full scale)", c.Saturation, 0, 1e6},
		{"amplifier smoothness", c.Smoothness, 0.5, 100},
		{"amplifier delay (s)", c.SwitchOn, 0, 10},
		{"pulling (Hz)", c.Pull, -c.Rate / 2, c.Rate / 2},
		{"settling time (s)", c.Settle, 1e-9, 1},
		{"retuning step (Hz)", c.Step, -c.Rate / 2, c.Rate / 2},
		{"time between steps (s)", c.StepEvery, 1e-6, 1e6},
		{"time between slips (s)", c.SlipEvery, 0, 1e6},
		{"number of paths", float64(len(c.Paths)), 0, maxPaths},
		{"speed (m/s)", c.Speed, 0, speedOfLight},
		{"Doppler shift (Hz)", c.Doppler, 0, maxDoppler * c.Rate},
		{"carrier error (ppm)", c.CarrierPPM, -maxPPM, maxPPM},
		{"clock error (ppm)", c.ClockPPM, -maxPPM, maxPPM},
		{"crystal tolerance (ppm)", c.CrystalPPM, 0, maxPPM},
		{"carrier offset (Hz)", c.CFO, -c.Rate / 2, c.Rate / 2},
		{"range of the carrier offset (Hz)", c.CFORange, 0, 1e9},
		{"carrier drift (Hz/s)", c.Drift, -c.Rate, c.Rate},
		{"phase noise linewidth (Hz)", c.Linewidth, 0, c.Rate},
		{"number of neighbours", float64(len(c.Neighbours)), 0, maxNeighbours},
		{"IQ gain imbalance (dB)", c.IQGain, -20, 20},
		{"IQ phase imbalance (degrees)", c.IQPhase, -80, 80},
		{"DC (share of the RMS)", c.DC, 0, 1000},
		{"output level", c.Level, 0, 1e6},
		{"number of bits", float64(c.Bits), 0, 16},
	}
	for _, p := range c.Paths {
		limits = append(limits,
			limit{"path delay (s)", p.Delay, 0, maxDelay / c.Rate},
			limit{"path gain (dB)", p.Gain, -200, 200})
	}
	for _, n := range c.Neighbours {
		limits = append(limits, n.limits(c.Rate)...)
	}
	for _, l := range limits {
		if !(l.value >= l.low && l.value <= l.high) {
			return fmt.Errorf("the channel's %s is %s: it must be from %s to %s",
				l.name, si.Format(l.value), si.Format(l.low), si.Format(l.high))
		}
	}
	if c.Impulses != nil {
		return c.Impulses.check(c)
	}
	return nil
}
