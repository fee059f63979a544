package modem

import (
	"cmp"
	"math"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Profile is a waveform with its receiver's settings. It is read-only.
// The zero value is no waveform: its figures are zero, and nothing accepts it.
type Profile struct {
	p    *profile.Profile
	auto *profileSet // nil unless it is AutoProfile
}

// Setting overrides one key of a profile, such as "timing" or "iterations".
type Setting struct{ Key, Value string }

// Profiles lists the names of the built-in profiles, the default first.
func Profiles() []string { return profile.Names() }

// LoadProfile takes the name of a built-in profile, AutoProfile or the path of a TOML file,
// and refuses a combination that cannot work.
func LoadProfile(name string, settings ...Setting) (*Profile, error) {
	if name == AutoProfile {
		return loadAuto(settings)
	}
	overrides := make([]profile.Setting, len(settings))
	for i, s := range settings {
		overrides[i] = profile.Setting(s)
	}
	p, err := profile.Load(name, overrides)
	if err != nil {
		return nil, errkind.Errorf(ErrProfile, "%w", err)
	}
	return &Profile{p: p}, nil
}

var errZeroProfile = errkind.Errorf(ErrProfile, "the Profile is empty: get one from LoadProfile, or leave it nil for the default")

func (p *Profile) orDefault() (*Profile, error) {
	switch {
	case p == nil:
		return LoadProfile(Profiles()[0])
	case p.p == nil:
		return nil, errZeroProfile
	}
	return p, nil
}

// fromLoaded is a property of the waveform, or zero if there is none.
func fromLoaded[T any](p *Profile, property func(*profile.Profile) T) (value T) {
	if p == nil || p.p == nil {
		return value
	}
	return property(p.p)
}

// Name is what LoadProfile was given.
func (p *Profile) Name() string {
	if p != nil && p.auto != nil {
		return AutoProfile
	}
	return fromLoaded(p, func(p *profile.Profile) string { return p.Name })
}

// Rate is the waveform's own number of samples per second.
func (p *Profile) Rate() float64 {
	return fromLoaded(p, func(p *profile.Profile) float64 { return p.Rate })
}

// FileRate is the sample rate of a file or pipe that states none. It is Rate, or
// for the narrow built-in profiles and those based on them a rate with room for a carrier offset.
func (p *Profile) FileRate() float64 { return fromLoaded(p, (*profile.Profile).FileRate) }

// AirFormat is the first air format that can carry the profile, 1 or 2.
func (p *Profile) AirFormat() int {
	return fromLoaded(p, func(p *profile.Profile) int {
		if p.Format2Only {
			return framing.Version2
		}
		return framing.Version1
	})
}

// Bandwidth is the width of the signal in Hz, and the lowest sample rate that can carry it.
func (p *Profile) Bandwidth() float64 { return 2 * scheme.Band * p.Rate() }

// Antennas is the number of channels that a radio must have.
func (p *Profile) Antennas() int {
	return fromLoaded(p, func(p *profile.Profile) int { return p.Scheme.Antennas() })
}

// MCSs lists the modulations and code rates that the profile can carry.
func (p *Profile) MCSs() []string { return fromLoaded(p, (*profile.Profile).MCSNames) }

// DefaultMCS is what a transmitter uses unless told otherwise.
func (p *Profile) DefaultMCS() string {
	return fromLoaded(p, func(p *profile.Profile) string { return p.MCS.String() })
}

// parseMCS takes the empty name for the default.
func (p *Profile) parseMCS(name string) (framing.MCS, error) {
	mcs, err := p.p.ParseMCS(cmp.Or(name, p.DefaultMCS()))
	if err != nil {
		return 0, errkind.Errorf(ErrMCS, "%w", err)
	}
	return mcs, nil
}

// fits checks that the signal lies inside a stream.
func (p *Profile) fits(info radio.Info) error {
	switch {
	case info.Channels < p.Antennas():
		return errkind.Errorf(ErrStream, "profile %s needs %d antennas and the radio has %d: use the simulator or a multi-channel SigMF file",
			p.Name(), p.Antennas(), info.Channels)
	case !(info.Rate >= p.Bandwidth()):
		return errkind.Errorf(ErrStream, "%sS/s is too slow for a signal that is %sHz wide: use at least that rate",
			si.Format(info.Rate), si.Format(p.Bandwidth()))
	case !(math.Abs(info.Offset) <= (info.Rate-p.Bandwidth())/2):
		return errkind.Errorf(ErrStream, "an offset of %sHz puts the signal outside the %sHz that are sampled: use at most %sHz, or a higher rate",
			si.Format(info.Offset), si.Format(info.Rate), si.Format((info.Rate-p.Bandwidth())/2))
	}
	return nil
}
