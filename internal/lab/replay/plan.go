// Package replay decodes one recording with several settings of the receiver, and ranks them.
package replay

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/modem"
)

// maxSettings bounds a plan, since each setting decodes the whole recording.
const maxSettings = 256

// Base is the profile that the settings change.
type Base struct {
	Name     string
	Settings []modem.Setting
}

func (b Base) with(changes ...modem.Setting) (*modem.Profile, error) {
	return modem.LoadProfile(b.Name, slices.Concat(b.Settings, changes)...)
}

// Axis is a key of the profile with the values to try.
type Axis struct {
	Key    string
	Values []string
}

// ParseAxes reads texts of the form KEY=A,B. A key that is repeated gets all its values, each once.
func ParseAxes(texts []string) (axes []Axis, err error) {
	for _, text := range texts {
		key, values, _ := strings.Cut(text, "=")
		for value := range strings.SplitSeq(values, ",") {
			if key, value = strings.TrimSpace(key), strings.TrimSpace(value); key == "" || value == "" {
				return nil, fmt.Errorf("%q is not KEY=A,B, such as refine=none,em", text)
			}
			axes = extend(axes, key, value)
		}
	}
	return axes, nil
}

func extend(axes []Axis, key, value string) []Axis {
	i := slices.IndexFunc(axes, func(a Axis) bool { return a.Key == key })
	if i < 0 {
		return append(axes, Axis{key, []string{value}})
	}
	if !slices.Contains(axes[i].Values, value) {
		axes[i].Values = append(axes[i].Values, value)
	}
	return axes
}

// Setting is one way to decode.
type Setting struct {
	// Name is its changes as KEY=VALUE, between spaces.
	Name    string
	Profile *modem.Profile
	// Own reports that it names only methods that the base has already.
	Own bool
}

// Plan returns a setting for each value of each axis, or with combine for each combination
// of them. Without axes it takes every method that the profile can, and says why it left out the others.
func Plan(base Base, axes []Axis, combine bool) (settings []Setting, leftOut []error, err error) {
	unchanged, err := base.with()
	if err != nil {
		return nil, nil, err
	}
	choices := choicesOf(base, unchanged)
	if len(axes) == 0 {
		axes, leftOut = usable(base, choices)
	}
	all, err := changesOf(axes, combine)
	if err != nil {
		return nil, nil, err
	}
	for _, changes := range all {
		s, err := newSetting(base, unchanged, changes)
		if err != nil {
			return nil, nil, err
		}
		s.Own = !slices.ContainsFunc(changes, func(c modem.Setting) bool { return chosen(choices, c.Key) != c.Value })
		settings = append(settings, s)
	}
	return settings, leftOut, nil
}

// choicesOf lists the stages of a profile's receivers, of which an automatic one has several.
func choicesOf(base Base, p *modem.Profile) (choices []scheme.Choice) {
	var settings []profile.Setting
	for _, s := range base.Settings {
		settings = append(settings, profile.Setting(s))
	}
	for _, member := range p.Members() {
		// The settings need not suit every member.
		if loaded, err := profile.Load(member.Name(), settings); err == nil {
			if chooser, ok := loaded.Scheme.(scheme.Chooser); ok {
				choices = append(choices, chooser.Choices()...)
			}
		}
	}
	return choices
}

func chosen(choices []scheme.Choice, key string) string {
	if i := slices.IndexFunc(choices, func(c scheme.Choice) bool { return c.Key == key }); i >= 0 {
		return choices[i].Chosen
	}
	return ""
}

// usable has the methods that the base can take. A scheme without any varies its iterations.
func usable(base Base, choices []scheme.Choice) (axes []Axis, leftOut []error) {
	var offered []Axis
	for _, c := range choices {
		for _, method := range append(c.Methods, c.Chosen) {
			offered = extend(offered, c.Key, method)
		}
	}
	if len(offered) == 0 {
		return []Axis{{"iterations", []string{"1", "2", "4", "8"}}}, nil
	}
	for _, a := range offered {
		for _, value := range a.Values {
			if _, err := base.with(modem.Setting{Key: a.Key, Value: value}); err != nil {
				leftOut = append(leftOut, fmt.Errorf("%s=%s is left out: %w", a.Key, value, err))
			} else {
				axes = extend(axes, a.Key, value)
			}
		}
	}
	return axes, leftOut
}

func changesOf(axes []Axis, combine bool) (all [][]modem.Setting, err error) {
	stems := [][]modem.Setting{nil}
	for _, a := range axes {
		var grown [][]modem.Setting
		for _, stem := range stems {
			for _, value := range a.Values {
				grown = append(grown, append(slices.Clip(stem), modem.Setting{Key: a.Key, Value: value}))
			}
		}
		if combine {
			all, stems = grown, grown
		} else {
			all = append(all, grown...)
		}
		if len(all) > maxSettings {
			return nil, fmt.Errorf("that makes more than %d settings, each of which decodes the whole recording: name fewer", maxSettings)
		}
	}
	return all, nil
}

func newSetting(base Base, unchanged *modem.Profile, changes []modem.Setting) (Setting, error) {
	var names []string
	for _, c := range changes {
		names = append(names, c.Key+"="+c.Value)
	}
	name := strings.Join(names, " ")
	p, err := base.with(changes...)
	if err != nil {
		return Setting{}, fmt.Errorf("%s: %w", name, err)
	}
	if cmp.Or(p.Fingerprint() != unchanged.Fingerprint(), p.Rate() != unchanged.Rate(),
		slices.ContainsFunc(changes, func(c modem.Setting) bool { return c.Key == "mcs" })) {
		return Setting{}, fmt.Errorf("%s is the transmitter's choice, which the recording has fixed: vary a key of the receiver, and describe the waveform with --profile or --set", name)
	}
	return Setting{Name: name, Profile: p}, nil
}
