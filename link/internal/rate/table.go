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

// curves has, by MCS number, the received SNR in dB at which half of ksp's full bursts cross the channel
// "cheap" with the automatic boost, and Mode.Width. They are fitted to a hundred or so simulated bursts
// each, which is enough: Control learns how a channel or a profile differs.
var curves = [...]struct{ half, width float64 }{
	{-10.8, 0.18}, // bpsk-1/12
	{-7.7, 0.18},  // bpsk-1/6
	{-4.1, 0.2},   // bpsk-1/3
	{-0.9, 0.3},   // bpsk-1/2
	{2.3, 0.55},   // bpsk-2/3
	{3.6, 0.6},    // bpsk-3/4
	{-1.2, 0.2},   // qpsk-1/3
	{1.9, 0.3},    // qpsk-1/2
	{4.6, 0.4},    // qpsk-2/3
	{5.7, 0.6},    // qpsk-3/4
	{10.2, 0.8},   // qpsk-9/10
	{4.1, 0.45},   // 16qam-1/3
	{7.1, 0.35},   // 16qam-1/2
	{10.1, 0.5},   // 16qam-2/3
	{11.8, 0.5},   // 16qam-3/4
	{7.5, 0.4},    // 64qam-1/3
	{11.5, 0.4},   // 64qam-1/2
	{13.9, 0.55},  // 64qam-2/3
	{15.1, 0.6},   // 64qam-3/4
	{20.7, 0.6},   // 256qam-3/4
	{24.3, 0.95},  // 256qam-7/8
}

// need gives Mode's Need and Width.
func need(mcs framing.MCS, boost, autoBoost float64) (snr, width float64) {
	// In dB: what the automatic boost's distortion costs, and the further boost that doubles that.
	const cost, doubling = 1.2, 0.8
	distortion := cost * (math.Exp2((boost-autoBoost)/doubling) - 1)
	return curves[mcs].half + distortion - boost, curves[mcs].width
}

// nowhere is the sink of a transmitter that is only asked questions.
type nowhere struct{ rate float64 }

func (n nowhere) Info() radio.Info      { return radio.Info{Rate: n.rate, Channels: 1} }
func (nowhere) Write([]complex64) error { return nil }
func (nowhere) Close() error            { return nil }
