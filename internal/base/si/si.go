// Package si reads and writes numbers with SI suffixes, such as 915M and 2.4M.
package si

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// exponents gives the power of ten of each suffix. There is no milli: nothing
// here is that small, and "915m" is far more likely a slip for "915M".
var exponents = map[byte]int{'k': 3, 'K': 3, 'M': 6, 'G': 9, 'g': 9}

// Parse reads a finite decimal number with an optional suffix k, M or G and an
// optional unit, Hz, S/s or sps. The result is correctly rounded, so "433.92M"
// is exactly 433920000.
func Parse(text string) (float64, error) {
	number := trimUnit(strings.TrimSpace(text))
	exponent := 0
	if n := len(number); n > 1 {
		if number[n-1] == 'm' && isDecimal(number[:n-1]) {
			return 0, fmt.Errorf("%q has the suffix m (milli): write %sM for millions", text, number[:n-1])
		}
		if e, ok := exponents[number[n-1]]; ok {
			number, exponent = number[:n-1], e
		}
	}
	number = strings.TrimSpace(number)
	if !isDecimal(number) {
		return 0, fmt.Errorf("%q is not a number: write it like 2400000, 2.4e6 or 2.4M (suffixes k, M, G)", text)
	}
	v, err := strconv.ParseFloat(shift(number, exponent), 64)
	if err != nil {
		return 0, fmt.Errorf("%q is too large", text)
	}
	return v, nil
}

func trimUnit(s string) string {
	for _, unit := range []string{"Hz", "S/s", "sps"} {
		if cut := len(s) - len(unit); cut > 0 && strings.EqualFold(s[cut:], unit) {
			return s[:cut]
		}
	}
	return s
}

// isDecimal refuses the other forms that strconv reads: NaN, Inf and hexadecimal.
func isDecimal(s string) bool {
	_, err := strconv.ParseFloat(s, 64)
	return err == nil && !strings.ContainsAny(s, "nNxX")
}

// shift multiplies a decimal number by a power of ten without rounding.
func shift(number string, exponent int) string {
	mantissa, written, _ := strings.Cut(strings.ToLower(number), "e")
	if e, err := strconv.Atoi(written); err == nil {
		exponent += e
	}
	return mantissa + "e" + strconv.Itoa(exponent)
}

// Format writes v with the largest suffix that leaves a whole part, to 12
// significant digits: 2400000 is "2.4M".
func Format(v float64) string {
	suffix := ""
	for _, next := range []string{"k", "M", "G"} {
		if math.Abs(v) < 1000 || math.IsInf(v, 0) || math.IsNaN(v) {
			break
		}
		v, suffix = v/1000, next
	}
	return strconv.FormatFloat(v, 'g', 12, 64) + suffix
}

// Value is a number that flags and configuration files give with a suffix.
// It implements pflag.Value; wrap a variable as (*si.Value)(&rate).
type Value float64

// Set parses text as Parse does.
func (v *Value) Set(text string) error {
	f, err := Parse(text)
	if err != nil {
		return err
	}
	*v = Value(f)
	return nil
}

func (v Value) String() string { return Format(float64(v)) }

// Type names the flag's argument in help texts.
func (Value) Type() string { return "number" }

// UnmarshalText parses text as Parse does.
func (v *Value) UnmarshalText(text []byte) error { return v.Set(string(text)) }
