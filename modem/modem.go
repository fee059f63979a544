// Package modem sends and receives packets as OFDM bursts over any radio.Sink
// and radio.Source, at whatever sample rate they run.
package modem

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/radio"
)

// MaxPacket is the largest packet, in bytes.
const MaxPacket = framing.MaxPayload

// Kind tells the receiving end what a packet is for.
type Kind uint8

// The kinds of packet.
const (
	KindData Kind = iota // a datagram, or a piece of a stream
	KindFile             // a piece of a file transfer
	KindTest             // a test pattern
)

// Profile is a waveform with its receiver's settings. It is read-only.
type Profile struct{ p *profile.Profile }

// Setting overrides one key of a profile, such as "timing" or "iterations".
type Setting struct{ Key, Value string }

// Profiles lists the names of the built-in profiles, the default first.
func Profiles() []string { return profile.Names() }

// LoadProfile takes the name of a built-in profile or the path of a TOML file,
// and refuses a combination that cannot work.
func LoadProfile(name string, settings ...Setting) (*Profile, error) {
	overrides := make([]profile.Setting, len(settings))
	for i, s := range settings {
		overrides[i] = profile.Setting(s)
	}
	p, err := profile.Load(name, overrides)
	if err != nil {
		return nil, err
	}
	return &Profile{p}, nil
}

func (p *Profile) orDefault() (*Profile, error) {
	if p != nil {
		return p, nil
	}
	return LoadProfile(Profiles()[0])
}

// Name is what LoadProfile was given.
func (p *Profile) Name() string { return p.p.Name }

// Rate is the waveform's own number of samples per second.
func (p *Profile) Rate() float64 { return p.p.Rate }

// Bandwidth is the width of the signal in Hz, and the lowest sample rate that can carry it.
func (p *Profile) Bandwidth() float64 { return 2 * scheme.Band * p.p.Rate }

// Antennas is the number of channels that a radio must have.
func (p *Profile) Antennas() int { return p.p.Scheme.Antennas() }

// MCSs lists the modulations and code rates that the profile can carry.
func (p *Profile) MCSs() []string { return p.p.MCSNames() }

// DefaultMCS is what a transmitter uses unless told otherwise.
func (p *Profile) DefaultMCS() string { return p.p.MCS.String() }

// fits checks that the signal lies inside a stream.
func (p *Profile) fits(info radio.Info) error {
	switch {
	case info.Channels < p.Antennas():
		return fmt.Errorf("profile %s needs %d antennas and the radio has %d: use the simulator or a multi-channel SigMF file",
			p.Name(), p.Antennas(), info.Channels)
	case !(info.Rate >= p.Bandwidth()):
		return fmt.Errorf("%sS/s is too slow for a signal that is %sHz wide: use at least that rate",
			si.Format(info.Rate), si.Format(p.Bandwidth()))
	case !(math.Abs(info.Offset) <= (info.Rate-p.Bandwidth())/2):
		return fmt.Errorf("an offset of %sHz puts the signal outside the %sHz that are sampled: use at most %sHz, or a higher rate",
			si.Format(info.Offset), si.Format(info.Rate), si.Format((info.Rate-p.Bandwidth())/2))
	}
	return nil
}
