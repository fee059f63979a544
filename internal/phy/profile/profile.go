// Package profile loads and checks profiles: a built-in one, with the changes
// that a user's file and flags make to it.
package profile

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/configs"
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/base/tomlfile"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// Profile is a checked waveform with its receiver's settings.
type Profile struct {
	Name        string
	Code        uint8  // in the headers of format 1
	Fingerprint uint16 // in those of format 2
	// Format2Only marks a profile that has a head of its own, which no receiver of format 1 reads.
	Format2Only bool
	Rate        float64
	MCS         framing.MCS // the default
	Head        *acquire.Head
	Scheme      scheme.Scheme
}

// Setting overrides one key.
type Setting struct{ Key, Value string }

// common has the keys of every profile.
type common struct {
	Base string   `toml:"base"`
	Rate si.Value `toml:"rate"`
	MCS  string   `toml:"mcs"`
}

const (
	minRate, maxRate = 10e3, 20e6
	// maxFrame, in samples, bounds the memory that a waveform with few carriers could take.
	maxFrame = 1 << 20
)

// Load takes a built-in profile's name or the path of a TOML file.
func Load(name string, settings []Setting) (*Profile, error) {
	base, files, err := open(name)
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, key := range files[0].Keys() {
		keys = append(keys, key.Name)
	}
	if err := files[len(files)-1].CheckKeys(keys); err != nil {
		return nil, err
	}
	for _, s := range settings {
		f, err := s.file(base.name, keys)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	p, err := assemble(base, files)
	if err != nil {
		return nil, fmt.Errorf("profile %s: %w", name, err)
	}
	p.Name = name
	return p, nil
}

// open returns the built-in profile under name, and its file followed by the user's, if any.
func open(name string) (builtin, []*tomlfile.File, error) {
	var own []*tomlfile.File
	c := common{Base: name}
	if !slices.Contains(Names(), name) {
		f, err := tomlfile.Read(name)
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("no profile %q: use the path of a TOML file, or one of %s", name, strings.Join(Names(), ", "))
		}
		if err != nil {
			return builtin{}, nil, err
		}
		c.Base, own = builtins[0].name, append(own, f)
		if err := f.Decode(&c); err != nil {
			return builtin{}, nil, err
		}
	}
	i := slices.Index(Names(), c.Base)
	if i < 0 {
		return builtin{}, nil, fmt.Errorf("%s: base = %q is unknown: use one of %s", name, c.Base, strings.Join(Names(), ", "))
	}
	text, _ := configs.Profile(c.Base)
	f, err := tomlfile.Parse(c.Base, text)
	return builtins[i], append([]*tomlfile.File{f}, own...), err
}

var bareValue = lazy.Regexp(`^(true|false|[-+]?\d+(\.\d+)?([eE][-+]?\d+)?|\[.*\])$`)

// file turns a setting into a one-line profile, so that it is read like any other.
func (s Setting) file(base string, keys []string) (*tomlfile.File, error) {
	if s.Key == "base" || !slices.Contains(keys, s.Key) {
		return nil, fmt.Errorf("the %s profile has no setting %q: it has %s", base, s.Key, strings.Join(keys[1:], ", "))
	}
	format := "%s = %q"
	if bareValue().MatchString(s.Value) {
		format = "%s = %s"
	}
	return tomlfile.Parse("setting", fmt.Appendf(nil, format, s.Key, s.Value))
}

func assemble(base builtin, files []*tomlfile.File) (*Profile, error) {
	c, err := decode[common](files)
	if err != nil {
		return nil, err
	}
	p := &Profile{Code: base.code, Rate: float64(c.Rate), Head: base.head, Format2Only: base.head != acquire.Standard}
	if !(p.Rate >= minRate && p.Rate <= maxRate) {
		return nil, fmt.Errorf("rate = %s is out of range: use %s to %s", c.Rate, si.Format(minRate), si.Format(maxRate))
	}
	var changes []string
	if p.Scheme, changes, err = base.build(files); err != nil {
		return nil, err
	}
	if p.Fingerprint = fingerprint(base, changes); p.Custom() {
		p.Code |= customFlag
	}
	p.MCS, err = p.ParseMCS(c.MCS)
	return p, err
}

// Carries reports whether the scheme has an MCS, and its longest frame is within maxFrame.
func (p *Profile) Carries(mcs framing.MCS) bool {
	return p.Scheme.Supports(mcs) && p.longestFrame(mcs) <= maxFrame
}

func (p *Profile) longestFrame(mcs framing.MCS) int {
	return p.Scheme.Samples(framing.Header{MCS: mcs, Length: framing.MaxPayload})
}

// MCSNames lists the MCSs that the profile can carry.
func (p *Profile) MCSNames() []string {
	var names []string
	for _, mcs := range framing.AllMCS() {
		if p.Carries(mcs) {
			names = append(names, mcs.String())
		}
	}
	return names
}

// ParseMCS finds an MCS that the profile can carry.
func (p *Profile) ParseMCS(name string) (framing.MCS, error) {
	mcs, err := framing.ParseMCS(name)
	if err != nil || !p.Scheme.Supports(mcs) {
		return 0, fmt.Errorf("the profile has no MCS %q: use one of %s", name, strings.Join(p.MCSNames(), ", "))
	}
	if !p.Carries(mcs) {
		return 0, fmt.Errorf("at %s the largest packet would take %d samples, and a frame may have %d: use a faster MCS, or more carriers for data",
			mcs, p.longestFrame(mcs), maxFrame)
	}
	return mcs, nil
}
