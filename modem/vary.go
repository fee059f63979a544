package modem

import (
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
)

// SetProfile chooses the profile of the packets that follow, with its default MCS.
// It must have the rate and the antennas of the one before. The packets' numbers go on.
func (t *Transmitter) SetProfile(p *Profile) error {
	p, err := p.orDefault()
	if err != nil {
		return err
	}
	old := t.config.Profile
	if p.auto != nil || p.Rate() != old.Rate() || p.Antennas() != old.Antennas() || p.p.Format2Only && t.AirFormat() == framing.Version1 {
		return errkind.Errorf(ErrProfile, "a transmitter cannot change from profile %s to %s: make another", old.Name(), p.Name())
	}
	if t.makers == nil {
		t.makers = map[*Profile]*burstMaker{old: t.maker}
	}
	if t.makers[p] == nil {
		t.makers[p] = newBurstMaker(p.p, t.maker.leadIn)
	}
	t.config.Profile, t.maker, t.mcs = p, t.makers[p], p.p.MCS
	t.packer.header.Profile, t.packer.header.Fingerprint = p.p.Code, p.p.Fingerprint
	return nil
}

// SetLevel sends the packets that follow weaker, peaks and all. It is 0 dB at first, and cannot
// be more. An identification keeps the full level.
func (t *Transmitter) SetLevel(dB float64) error {
	if !(dB <= 0) {
		return errkind.Errorf(ErrConfig, "a level of %v dB is out of range: use 0 or less, and a boost for more power", dB)
	}
	t.level = dB
	return nil
}

// AutoBoost is what BoostAuto comes to at one of the profile's MCSs, or else 0.
func (p *Profile) AutoBoost(mcs string) Boost {
	return fromLoaded(p, func(p *profile.Profile) Boost {
		parsed, err := p.ParseMCS(mcs)
		if err != nil {
			return 0
		}
		return Boost(p.AutoBoost(parsed))
	})
}
