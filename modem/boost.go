package modem

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/phy/limiter"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Boost is by how many dB a burst's mean power is raised, from 0 to MaxBoost, or
// BoostAuto. Its peaks are limited to full scale, which distorts it.
type Boost float64

const (
	// BoostAuto is the boost that reaches farthest with the MCS in use.
	BoostAuto Boost = -1
	// MaxBoost leaves the peaks about 2 dB above the mean, which is as low as they go.
	MaxBoost Boost = 10
)

// String is "auto", or the number of dB.
func (b Boost) String() string {
	if b == BoostAuto {
		return "auto"
	}
	return fmt.Sprint(float64(b))
}

// SetBoost chooses the boost of the packets that follow, as TransmitterConfig.Boost does.
func (t *Transmitter) SetBoost(b Boost) error {
	if b != BoostAuto && !(b >= 0 && b <= MaxBoost) {
		return errkind.Errorf(ErrConfig, "a boost of %v dB is out of range: use 0 to %v, or BoostAuto", b, MaxBoost)
	}
	t.config.Boost = b
	return nil
}

// Boost is the boost at the present MCS, in dB. It is never BoostAuto.
func (t *Transmitter) Boost() Boost { return t.boostAt(t.mcs) }

func (t *Transmitter) boostAt(mcs framing.MCS) Boost {
	if t.config.Boost == BoostAuto {
		return Boost(t.config.Profile.p.AutoBoost(mcs))
	}
	return t.config.Boost
}

// loudestChirp is the power at which a chirp, with the ripple that the band's
// filter gives it, still passes the limiter untouched.
const loudestChirp = 0.87

// booster makes bursts louder. It is for one goroutine.
type booster struct {
	limiter  *limiter.Limiter // nil until it is needed
	filtered []complex64
}

// amplify sets the levels at which the antennas' raw bursts enter the limiter. The
// chirps and the payload are those parts of the first.
func amplify(raw [][]complex64, chirps, payload []complex64, boost Boost) {
	const level = burstRMS * burstRMS
	gain, payloadPower := decibel.Power(float64(boost)), level*meanPower(payload)
	chirpGain, loudest := gain*scheme.BoostMark, loudestChirp/(level*meanPower(chirps))
	if chirpGain > loudest {
		chirpGain = min(gain/scheme.BoostMark, loudest)
	}
	drive := limiter.Drive(gain*payloadPower) / payloadPower
	vec.Scale(chirps, chirps, complex(float32(math.Sqrt(chirpGain/drive)), 0))
	for _, x := range raw {
		vec.Scale(x, x, complex(float32(math.Sqrt(drive)), 0))
	}
}

// shape filters raw into dst, and limits the peaks.
func (b *booster) shape(dst, raw []complex64) {
	if b.limiter == nil {
		b.limiter = limiter.New()
	}
	b.filtered = scratch.Resize(b.filtered, len(dst))
	vec.FIR(b.filtered, raw, bandFilter)
	b.limiter.Limit(dst, b.filtered)
}
