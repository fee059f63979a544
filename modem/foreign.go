package modem

import (
	"fmt"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
)

const anotherVersion = "one from another version of ofdmlink"

// accepts reports whether a transmitter with this profile could have sent a header.
func (p *Profile) accepts(h framing.Header) bool {
	return p.p.Matches(h) && h.Length > 0 && p.p.Carries(h.MCS) && Kind(h.Kind) <= KindSweep
}

// Fingerprint sums up the waveform as air format 2 does. Profiles that can hear each other have the same.
func (p *Profile) Fingerprint() string {
	return fromLoaded(p, func(p *profile.Profile) string { return formatFingerprint(p.Fingerprint) })
}

// Custom reports whether the waveform was changed from that of a built-in profile.
func (p *Profile) Custom() bool { return fromLoaded(p, (*profile.Profile).Custom) }

func formatFingerprint(f uint16) string { return fmt.Sprintf("%03x", f) }

func describeForeign(sync acquire.Sync) string {
	name, custom := profile.IdentifyHeader(sync.Header)
	switch {
	case sync.Err != nil || Kind(sync.Header.Kind) > KindSweep:
		return anotherVersion
	case name == "" && custom:
		return "a custom one with the fingerprint " + formatFingerprint(sync.Header.Fingerprint)
	case name == "":
		return anotherVersion
	case custom:
		return "a custom one based on " + name
	}
	return name
}
