package profile

import (
	"github.com/ofdmlink/ofdmlink/internal/base/tomlfile"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/blind"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/implicit"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/ksp"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/tracking"
)

// builtins gives each built-in profile the code that its frames carry. The
// codes are part of the air format.
var builtins = []builtin{
	{"ksp", 1, acquire.Standard, kspBuilder},
	{"implicit", 2, acquire.Standard, builder(implicit.New)},
	{"tracking", 3, acquire.Standard, builder(tracking.New)},
	{"inserted", 4, acquire.Standard, builder(tracking.New)},
	{"blind", 5, acquire.Standard, builder(blind.New)},
	{"hierarchical", 6, acquire.Standard, builder(implicit.New)},
	{"mimo", 7, acquire.Standard, builder(implicit.New)},
	{"ksp-25k", 8, acquire.Narrow, kspBuilder},
	{"ksp-100k", 9, acquire.Narrow, kspBuilder},
	{"ksp-200k", 10, acquire.Narrow, kspBuilder},
	{"ksp-600k", 11, acquire.Narrow, kspBuilder},
	{"ksp-8m", 12, acquire.Wide, kspBuilder},
	{"ksp-20m", 13, acquire.Widest, kspBuilder},
}

// customFlag marks the code of a waveform that differs from its built-in base.
const customFlag = 0x80

type builtin struct {
	name string
	code uint8
	head *acquire.Head
	// build reads the base and then the changes to it.
	build func(files []*tomlfile.File) (s scheme.Scheme, changes []string, err error)
}

// builder takes a configuration with a field Waveform, which has the keys that both ends must agree on.
func builder[C any, S scheme.Scheme](newScheme func(C) (S, error)) func([]*tomlfile.File) (scheme.Scheme, []string, error) {
	return func(files []*tomlfile.File) (scheme.Scheme, []string, error) {
		base, err := decode[C](files[:1])
		if err != nil {
			return nil, nil, err
		}
		c, err := decode[C](files)
		if err != nil {
			return nil, nil, err
		}
		s, err := newScheme(c)
		return s, waveformChanges(c, base), err
	}
}

// kspBuilder does not check a built-in profile that nothing has changed.
func kspBuilder(files []*tomlfile.File) (scheme.Scheme, []string, error) {
	if len(files) == 1 {
		return builder(ksp.NewUnchecked)(files)
	}
	return builder(ksp.New)(files)
}

// decode lets each file override those before it.
func decode[C any](files []*tomlfile.File) (c C, err error) {
	for _, f := range files {
		if err := f.Decode(&c); err != nil {
			return c, err
		}
	}
	return c, nil
}

// Names lists the built-in profiles, the default first.
func Names() []string {
	names := make([]string, len(builtins))
	for i, b := range builtins {
		names[i] = b.name
	}
	return names
}

// Identify names the built-in profile that a header's code belongs to, and
// tells whether the waveform was changed from it. The name is empty for an unknown code.
func Identify(code uint8) (name string, custom bool) {
	for _, b := range builtins {
		if b.code == code&^customFlag {
			return b.name, code&customFlag != 0
		}
	}
	return "", false
}
