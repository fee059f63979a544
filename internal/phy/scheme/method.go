package scheme

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Methods is a table of alternatives that a profile chooses from by name.
type Methods[T any] map[string]T

// Names lists the alternatives in order.
func (m Methods[T]) Names() []string { return slices.Sorted(maps.Keys(m)) }

// Pick returns the alternative that the profile's key names.
func (m Methods[T]) Pick(key, name string) (T, error) {
	method, ok := m[name]
	if !ok {
		return method, fmt.Errorf("%s = %q is unknown: use one of %s", key, name, strings.Join(m.Names(), ", "))
	}
	return method, nil
}

// Within checks the value of a profile's key.
func Within[T int | float64](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s = %v is out of range: use %v to %v", key, value, low, high)
}

// CheckCarriers applies the limits of the papers' models, in which every carrier may be used.
func CheckCarriers(carriers, used int) error {
	return cmp.Or(checkSize(carriers, 4), Within("used_carriers", used, 2, carriers))
}

// CheckLiveCarriers applies the limits of a real link, where the used carriers must stay within ±Band.
func CheckLiveCarriers(carriers, used int) error {
	if err := checkSize(carriers, 64); err != nil {
		return err
	}
	if widest := int(2 * Band * float64(carriers)); used > widest {
		return fmt.Errorf("used_carriers = %d would spill outside the band: use at most %d of %d carriers",
			used, widest, carriers)
	}
	return nil
}

func checkSize(carriers, fewest int) error {
	const most = 4096
	if carriers >= fewest && carriers <= most && carriers&(carriers-1) == 0 {
		return nil
	}
	return fmt.Errorf("carriers = %d cannot be used: give a power of two from %d to %d", carriers, fewest, most)
}

// CheckTaps refuses a channel that outlasts the guard or prefix, which key names, or has over most taps.
func CheckTaps(taps, most int, key string, length int) error {
	if taps > length+1 {
		return fmt.Errorf("taps = %d do not fit a %s of %d samples: use at most %d taps, or a longer %[2]s",
			taps, key, length, length+1)
	}
	return Within("taps", taps, 1, most)
}

// Checked returns a part whose settings its scheme has already checked, so that
// an error in making it is a bug.
func Checked[T any](part T, err error) T {
	if err != nil {
		panic(err)
	}
	return part
}
