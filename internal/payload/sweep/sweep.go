// Package sweep is the schedule of ofdmtx --sweep. A packet's number alone tells its
// profile, MCS and level, so a receiver knows what it missed, whenever it joins.
// The schedule is part of the air format.
package sweep

import (
	"math/bits"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/payload/pattern"
	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	// Levels is the number of levels, from the full one down.
	Levels = 1 << levelBits
	// LevelStep is the distance between two, in dB.
	LevelStep = 2
	levelBits = 4
)

// Mode is a profile with one of its MCSs.
type Mode struct {
	Profile *modem.Profile
	MCS     string
}

// Schedule has the modes in the order of one pass. It is read-only.
type Schedule []Mode

// New returns the schedule that a profile is part of: that of all built-in profiles
// of its width, or its own if it has another waveform or rate.
func New(p *modem.Profile) (Schedule, error) {
	auto, err := modem.LoadProfile(modem.AutoProfile)
	if err != nil {
		return nil, err
	}
	profiles := slices.DeleteFunc(auto.Members(), func(o *modem.Profile) bool { return o.Rate() != p.Rate() })
	if !slices.ContainsFunc(profiles, func(o *modem.Profile) bool { return o.Fingerprint() == p.Fingerprint() }) {
		profiles = []*modem.Profile{p}
	}
	var modes []Mode
	for _, p := range profiles {
		for _, mcs := range p.MCSs() {
			modes = append(modes, Mode{p, mcs})
		}
	}
	// A long stride mixes profiles, and slow frames with quick ones.
	stride := len(modes)*3/8 + 1
	for gcd(stride, len(modes)) != 1 {
		stride++
	}
	s := make(Schedule, len(modes))
	for i := range s {
		s[i] = modes[i*stride%len(modes)]
	}
	return s, nil
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Step returns a packet's place in the schedule, and how many steps under the full level it is sent.
// Reversed bits give each mode coarse levels first, and those between them later.
func (s Schedule) Step(seq uint32) (mode, level int) {
	pass, mode := int(seq)/len(s), int(seq)%len(s)
	return mode, int(bits.Reverse8(uint8(pass+mode)) >> (8 - levelBits))
}

// The first byte of a packet tells whether all MCSs have the same boost.
const sameBoost, autoBoost = '=', 'a'

// Fill makes dst the packet with a number: the test pattern, but for its first byte.
func Fill(dst []byte, seq uint32, boost modem.Boost) {
	pattern.Fill(dst, seq, 0)
	if dst[0] = sameBoost; boost == modem.BoostAuto {
		dst[0] = autoBoost
	}
}

// AutoBoosted tells whether a packet's sweep gives each MCS a boost of its own.
func AutoBoosted(packet []byte) bool { return len(packet) > 0 && packet[0] == autoBoost }

// PacketSize is what a sweep of a profile sends unless told otherwise, in bytes: a frame then lasts some blocks, and not seconds.
func PacketSize(p *modem.Profile) int {
	const usualRate = 2e6
	switch {
	case p.AirFormat() == 1:
		return 1000
	case p.Rate() < usualRate:
		return 250
	}
	return modem.MaxPacket
}
