package modem

import (
	"cmp"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
)

// AutoProfile is the name for which LoadProfile gives a profile that only receives: every
// built-in one with one antenna that the stream is wide enough for, frame by frame.
// Its figures are those of the default profile. Each setting goes to the profiles that can take it.
const AutoProfile = "auto"

// profileSet is what an automatic profile chooses from.
type profileSet struct{ members []*Profile }

// Members lists the profiles that a receiver with this one decodes: itself, unless it is AutoProfile.
func (p *Profile) Members() []*Profile {
	switch {
	case p == nil || p.p == nil:
		return nil
	case p.auto == nil:
		return []*Profile{p}
	}
	return slices.Clone(p.auto.members)
}

func loadAuto(settings []Setting) (*Profile, error) {
	set, taken := &profileSet{}, make([]bool, len(settings))
	for _, name := range Profiles() {
		p, err := loadSuited(name, settings, taken)
		if err != nil {
			return nil, err
		}
		if p.Antennas() == 1 {
			set.members = append(set.members, p)
		}
	}
	if i := slices.Index(taken, false); i >= 0 {
		_, err := LoadProfile(Profiles()[0], settings[:i+1]...)
		return nil, cmp.Or(err, errkind.Errorf(ErrProfile, "no built-in profile takes %s = %s", settings[i].Key, settings[i].Value))
	}
	return &Profile{p: set.members[0].p, auto: set}, nil
}

// loadSuited loads a built-in profile with the settings that suit its receiver, and marks those as taken.
func loadSuited(name string, settings []Setting, taken []bool) (*Profile, error) {
	base, err := LoadProfile(name)
	if err != nil {
		return nil, err
	}
	p, suited := base, []Setting(nil)
	for i, s := range settings {
		changed, err := LoadProfile(name, append(suited, s)...)
		if err != nil {
			continue
		}
		if changed.Custom() || changed.Rate() != base.Rate() {
			return nil, errkind.Errorf(ErrProfile, "%s = %s changes the waveform, and %s hears only the built-in ones: name the profile", s.Key, s.Value, AutoProfile)
		}
		p, suited, taken[i] = changed, append(suited, s), true
	}
	return p, nil
}

// width is the profiles that share a head and a rate, and so one search.
type width struct {
	profiles []*Profile
	profile  *Profile // the first of them
	plan     searchPlan
	front    *frontEnd
}

// planWidths returns those of a profile that fit a stream, the widest first.
func planWidths(p *Profile, info radio.Info, search float64) (widths []*width, err error) {
	members := p.Members()
	slices.SortStableFunc(members, func(a, b *Profile) int { return cmp.Compare(b.Rate(), a.Rate()) })
	for _, member := range members {
		if err = member.fits(info); err != nil {
			continue
		}
		if last := len(widths) - 1; last >= 0 && widths[last].profile.Rate() == member.Rate() {
			widths[last].profiles = append(widths[last].profiles, member)
			continue
		}
		w := &width{profiles: []*Profile{member}, profile: member}
		w.plan, err = planSearch(member, info, search)
		if err != nil && p.auto != nil && search > widestSearch(member) {
			w.plan, err = planSearch(member, info, widestSearch(member))
		}
		if err != nil {
			return nil, err
		}
		widths = append(widths, w)
	}
	if len(widths) == 0 {
		return nil, err
	}
	if len(widths) > 1 { // a rota takes the first channel out
		info.Channels = 1
	}
	for _, w := range widths {
		if w.front, err = newFrontEnd(w.profile, info, w.plan); err != nil {
			return nil, err
		}
	}
	return widths, nil
}

// sender returns the profile that could have sent a header, or nil.
func (w *width) sender(h framing.Header) *Profile {
	for _, p := range w.profiles {
		if p.accepts(h) {
			return p
		}
	}
	return nil
}
