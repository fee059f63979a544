package iqfile

import (
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// Format is a type of sample, or a kind of file whose header gives the type.
type Format string

// The types of sample: little-endian, I before Q, sized per component.
const (
	CF32 Format = "cf32"
	CF64 Format = "cf64"
	CS8  Format = "cs8"
	CS16 Format = "cs16"
	CS32 Format = "cs32"
	CU8  Format = "cu8"
	CU16 Format = "cu16"
)

// The kinds of file with a header. They are written with cf32 samples; for
// another type, give that type and a name that ends in .wav or .sigmf-meta.
const (
	WAV   Format = "wav"
	SigMF Format = "sigmf"
	SDRiq Format = "sdriq" // SDRangel's; read only
)

var encodings = map[Format]encoding{
	CF32: {kind: float, bytes: 4},
	CF64: {kind: float, bytes: 8},
	CS8:  {kind: signed, bytes: 1},
	CS16: {kind: signed, bytes: 2},
	CS32: {kind: signed, bytes: 4},
	CU8:  {kind: unsigned, bytes: 1},
	CU16: {kind: unsigned, bytes: 2},
}

// isRaw reports whether f is a type of sample.
func (f Format) isRaw() bool {
	_, ok := encodings[f]
	return ok
}

// formatNames holds what programs call each format, as a name or an extension.
// URH's complexNN names count the bits of a pair.
var formatNames = map[string]Format{
	"cf32": CF32, "cf32_le": CF32, "fc32": CF32, "cfile": CF32, "complex": CF32, "complex64": CF32,
	"cf64": CF64, "cf64_le": CF64, "fc64": CF64,
	"cs8": CS8, "ci8": CS8, "sc8": CS8, "c8": CS8, "complex16s": CS8,
	"cs16": CS16, "ci16": CS16, "ci16_le": CS16, "sc16": CS16, "c16": CS16, "complex32s": CS16,
	"cs32": CS32, "ci32": CS32, "ci32_le": CS32, "sc32": CS32,
	"cu8": CU8, "complex16u": CU8,
	"cu16": CU16, "cu16_le": CU16, "complex32u": CU16,
	"wav": WAV, "wave": WAV, "rf64": WAV,
	"sigmf": SigMF, "sigmf-meta": SigMF, "sigmf-data": SigMF,
	"sdriq": SDRiq,
}

// ParseFormat finds a format by its name or by another program's name for it,
// in any letter case. The empty name gives the zero Format.
func ParseFormat(name string) (Format, error) {
	f, ok := formatNames[strings.TrimPrefix(strings.ToLower(strings.TrimSpace(name)), ".")]
	if !ok && name != "" {
		return "", unknownFormat(name)
	}
	return f, nil
}

func unknownFormat(name string) error {
	return report.Settingf("unknown format %q: use cf32, cf64, cs8, cs16, cs32, cu8, cu16, wav, sigmf or sdriq", name)
}
