package rate

import (
	"math"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Modes describes the MCS that c names, or else all of its profile's.
func Modes(c modem.TransmitterConfig) ([]Mode, error) {
	tx, err := modem.NewTransmitter(nowhere{c.Profile.Rate()}, c)
	if err != nil {
		return nil, err
	}
	names := c.Profile.MCSs()
	if c.MCS != "" {
		names = []string{c.MCS}
	}
	all := make([]Mode, len(names))
	for i, name := range names {
		if all[i], err = describe(tx, name, c.Boost); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func describe(tx *modem.Transmitter, name string, boost modem.Boost) (Mode, error) {
	if err := tx.SetMCS(name); err != nil {
		return Mode{}, err
	}
	mcs, err := framing.ParseMCS(name)
	if err != nil {
		return Mode{}, err
	}
	if err := tx.SetBoost(modem.BoostAuto); err != nil {
		return Mode{}, err
	}
	autoBoost := float64(tx.Boost())
	m := Mode{Name: mcs.String(), Boost: autoBoost}
	if boost != modem.BoostAuto {
		m.Boost = float64(boost)
	}
	m.Need, m.Width = need(mcs, m.Boost, autoBoost)
	for bytes := Step; bytes <= modem.MaxPacket; bytes += Step {
		air, err := tx.AirTime(bytes)
		if err != nil {
			return Mode{}, err
		}
		m.AirTimes = append(m.AirTimes, air)
	}
	return m, nil
}

// plainNeed is the SNR in dB at which 90% of unboosted bursts of ksp cross the channel
// "cheap", by MCS number. Rate control learns how another channel or profile differs.
var plainNeed = [...]float64{
	-11, -8, -4.5, -2.2, 0, 1.4,
	-1.3, 1.4, 4.3, 6, 11,
	3.8, 7.1, 10.3, 12,
	7.5, 11.5, 15.5, 17.5,
	22.5, 26,
}

// need gives Mode's Need and Width. The distortion of the best boost costs
// 1 to 3 dB of what it gains, and that cost grows steeply with the boost.
func need(mcs framing.MCS, boost, autoBoost float64) (snr, width float64) {
	width = 0.15 + 0.5*mcs.Rate()
	distortion := (1.1 + 0.27*mcs.Efficiency()) * math.Exp2((boost-autoBoost)/0.8)
	const odds90 = 9
	return plainNeed[mcs] - math.Log(odds90)*width + distortion - boost, width
}

// nowhere is the sink of a transmitter that is only asked questions.
type nowhere struct{ rate float64 }

func (n nowhere) Info() radio.Info      { return radio.Info{Rate: n.rate, Channels: 1} }
func (nowhere) Write([]complex64) error { return nil }
func (nowhere) Close() error            { return nil }
