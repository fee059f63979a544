package dynlib

import (
	"slices"
	"testing"
)

func TestFilesHaveTheNamesThatPackagersGive(t *testing.T) {
	library := Library{Name: "hackrf", Versions: []string{"0"}}
	for system, names := range map[string][]string{
		"linux":   {"libhackrf.so.0"},
		"darwin":  {"/opt/homebrew/lib/libhackrf.0.dylib"},
		"windows": {"hackrf.dll", "libhackrf.dll", "hackrf-0.dll"},
	} {
		for _, name := range names {
			if tried := library.files(system); !slices.Contains(tried, name) {
				t.Errorf("on %s, %s is not among %v", system, name, tried)
			}
		}
	}
}
