package iqfile

import (
	"cmp"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

// fileName is what a path says of its file.
type fileName struct {
	format          Format // zero if the name leaves it open
	compression     string // ".gz", ".xz" or ""
	archive         string // ".tar" or ".zip" if it holds SigMF recordings
	realValued      bool
	rate, frequency float64
}

const labelled = `[ =-]?(\d+(?:\.\d+)?(?:e\d)?)([kmg]?)(?:hz|sps)?\b`

var (
	gqrxName = lazy.Regexp(`gqrx_\d{8}_\d{6}_(\d+)_(\d+)_fc`)
	// URH writes an underscore for the decimal point.
	urhName = lazy.Regexp(`-(\d+)(?:_(\d+))?([kmg]?hz)-(\d+)(?:_(\d+))?([kmg]?sps)`)
	// rtl_433 saves demodulated signals and single components under these.
	realName = lazy.Regexp(`\.(am|fm|i|q|logic)\.(s16|f32|u8)$`)
	// A quantity is 433.92M, 250ksps, 915000000Hz or, with the prefix as the point, 2M4.
	quantity = lazy.Regexp(`(?:^|[^a-z0-9])(?:fs?|fc|sr|freq|rate)?(\d+(?:[.,]\d+)?)([kmg]?)(\d*)(hz|sps)?\b`)
	// A label says what a figure is: fs2400000, sr=2.4e6, rate_8M, fc915e6.
	labelledRate      = lazy.Regexp(`\b(?:fs|sr|samp(?:le)?[ -]?rate|rate)` + labelled)
	labelledFrequency = lazy.Regexp(`\b(?:fc|cf|freq(?:uency)?|cent(?:er|re))` + labelled)
	// Scripts write the frequency and then the rate in Hz, as gqrx does.
	barePair = lazy.Regexp(`\b([1-9]\d{4,6}000)[ -]([1-9]\d{2,4}000)\b`)
)

func parseName(path string) fileName {
	var n fileName
	base := strings.ToLower(filepath.Base(path))
	if stem, ok := strings.CutSuffix(base, ".tgz"); ok {
		base = stem + ".tar.gz"
	}
	if ext := filepath.Ext(base); ext == ".gz" || ext == ".xz" {
		n.compression, base = ext, strings.TrimSuffix(base, ext)
	}
	ext := filepath.Ext(base)
	n.format = formatNames[strings.TrimPrefix(ext, ".")]
	switch ext {
	case ".sigmf", ".tar":
		n.format, n.archive = SigMF, ".tar"
	case ".zip":
		n.format, n.archive = SigMF, ext
	}
	n.realValued = realName().MatchString(base)
	if m := gqrxName().FindStringSubmatch(base); m != nil {
		n.frequency, n.rate = number(m[1], ""), number(m[2], "")
		if ext == ".raw" {
			n.format = CF32
		}
		return n
	}
	words := strings.ReplaceAll(urhName().ReplaceAllString(base, "-$1.${2}0$3-$4.${5}0$6"), "_", " ")
	n.readQuantities(n.takeLabelled(words))
	if m := barePair().FindStringSubmatch(words); m != nil && n.rate == 0 && n.frequency == 0 && isLikelyRate(number(m[2], "")) {
		n.frequency, n.rate = number(m[1], ""), number(m[2], "")
	}
	return n
}

func isLikelyRate(v float64) bool { return v >= slowestDongle && v <= maxRate }

// takeLabelled reads the figures that have a label and a likely size, and returns the rest of the name.
func (n *fileName) takeLabelled(words string) string {
	const lowestFrequency = 1e6
	if m := labelledRate().FindStringSubmatch(words); m != nil && isLikelyRate(number(m[1], m[2])) {
		n.rate, words = number(m[1], m[2]), strings.Replace(words, m[0], "", 1)
	}
	if m := labelledFrequency().FindStringSubmatch(words); m != nil && number(m[1], m[2]) >= lowestFrequency {
		n.frequency, words = number(m[1], m[2]), strings.Replace(words, m[0], "", 1)
	}
	return words
}

// slowestDongle is in samples per second.
const slowestDongle = 225e3

// readQuantities follows rtl_433: a bare M is a frequency and a bare k a rate.
// It goes further where that leaves the rate open: in 868M_2M4 and 915M_8M the
// small figure is the rate. The figure in cfo_50k is too small to be one.
func (n *fileName) readQuantities(words string) {
	var frequencies, small []float64
	if n.frequency != 0 {
		frequencies = append(frequencies, n.frequency)
	}
	for _, m := range quantity().FindAllStringSubmatch(words, -1) {
		digits, prefix, decimals, unit := m[1], m[2], m[3], m[4]
		if decimals != "" {
			digits += "." + decimals
		}
		v := number(digits, prefix)
		switch {
		case v == 0 || prefix+unit == "" || prefix+unit == "k" && v < slowestDongle:
		case unit == "hz" || unit == "" && v > maxRate:
			frequencies = append(frequencies, v)
		case unit == "sps" || prefix == "k" || decimals != "":
			n.rate = cmp.Or(n.rate, v)
		default:
			small = append(small, v)
		}
	}
	if frequencies = slices.Concat(frequencies, small); len(frequencies) > 0 {
		n.frequency = frequencies[0]
	}
	if len(small) > 0 && len(frequencies) > 1 {
		n.rate = cmp.Or(n.rate, small[len(small)-1])
	}
}

// number returns 0 for digits that are not a number.
func number(digits, prefix string) float64 {
	exponent := map[string]string{"k": "e3", "m": "e6", "g": "e9"}[prefix]
	v, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ".")+exponent, 64)
	if err != nil {
		return 0
	}
	return v
}
