package profile

import (
	"fmt"
	"hash/crc32"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/framing"
)

// firstCustom is the lowest fingerprint of a changed waveform. A built-in one's is its code.
const firstCustom = 64

// fingerprint sums up a waveform for the headers of format 2. Only the changes
// count, so a key that a later version adds leaves every fingerprint as it is.
func fingerprint(base builtin, changes []string) uint16 {
	if len(changes) == 0 {
		return uint16(base.code)
	}
	text := base.name + " " + strings.Join(slices.Sorted(slices.Values(changes)), " ")
	return uint16(firstCustom + crc32.ChecksumIEEE([]byte(text))%(framing.Fingerprints-firstCustom))
}

// waveformChanges lists, as key=value, where the Waveform of a scheme's configuration differs from the base's.
func waveformChanges[C any](c, base C) (changes []string) {
	now, was := reflect.ValueOf(c).FieldByName("Waveform"), reflect.ValueOf(base).FieldByName("Waveform")
	for _, field := range reflect.VisibleFields(now.Type()) {
		value := now.FieldByIndex(field.Index)
		if field.Anonymous || value.Equal(was.FieldByIndex(field.Index)) {
			continue
		}
		text := fmt.Sprint(value)
		if value.CanFloat() {
			text = strconv.FormatFloat(value.Float(), 'f', -1, 64)
		}
		changes = append(changes, field.Tag.Get("toml")+"="+text)
	}
	return changes
}

// IdentifyHeader names the built-in profile that a header announces, as Identify
// does. A changed waveform of format 2 does not tell its base, and has no name.
func IdentifyHeader(h framing.Header) (name string, custom bool) {
	switch {
	case h.Version == framing.Version1:
		return Identify(h.Profile)
	case h.Fingerprint >= firstCustom:
		return "", true
	}
	return Identify(uint8(h.Fingerprint))
}

// Matches reports whether a header announces this profile's waveform.
func (p *Profile) Matches(h framing.Header) bool {
	if h.Version == framing.Version1 {
		return h.Profile == p.Code
	}
	return h.Fingerprint == p.Fingerprint
}

// Custom reports whether the waveform differs from its built-in base.
func (p *Profile) Custom() bool { return p.Fingerprint >= firstCustom }
