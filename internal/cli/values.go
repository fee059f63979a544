package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
)

// value is a flag that is checked as it is parsed.
type value[T comparable] struct {
	target *T
	parse  func(string) (T, error)
}

func (v value[T]) Set(text string) error {
	parsed, err := v.parse(strings.TrimSpace(text))
	if err == nil {
		*v.target = parsed
	}
	return err
}

// String is empty for the zero value, so that help texts show no default for it.
func (v value[T]) String() string {
	var zero T
	if *v.target == zero {
		return ""
	}
	return fmt.Sprint(*v.target)
}

func (value[T]) Type() string { return "value" }

// Value is a flag with a parser of its own.
func Value[T comparable](target *T, parse func(string) (T, error)) pflag.Value {
	return value[T]{target, parse}
}

// Number is a flag from low to high that takes SI suffixes, and the unit if one is given.
func Number(target *float64, unit string, low, high float64) pflag.Value {
	return Value(target, func(text string) (float64, error) { return ParseNumber(text, unit, low, high) })
}

// ParseNumber is the parser of Number.
func ParseNumber(text, unit string, low, high float64) (float64, error) {
	if cut := len(text) - len(unit); cut > 0 && strings.EqualFold(text[cut:], unit) {
		text = text[:cut]
	}
	v, err := si.Parse(text)
	if err == nil && (v < low || v > high) {
		err = fmt.Errorf("out of range: use %s to %s", plain(low), plain(high))
	}
	return v, err
}

func plain(v float64) string {
	if math.Abs(v) < 1e4 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return si.Format(v)
}

// Count is a Number that must be whole.
func Count(target *int, low, high int) pflag.Value {
	return Value(target, func(text string) (int, error) {
		v, err := ParseNumber(text, "", float64(low), float64(high))
		if err == nil && v != math.Trunc(v) {
			err = errors.New("it must be a whole number")
		}
		return int(v), err
	})
}

// Seed is a flag that defaults to 1. It keeps every digit of a seed that a float64 would round.
func Seed(target *uint64) pflag.Value {
	*target = 1
	return Value(target, func(text string) (uint64, error) {
		if seed, err := strconv.ParseUint(text, 0, 64); err == nil {
			return seed, nil
		}
		var seed int
		err := Count(&seed, 0, 1e9).Set(text)
		return uint64(seed), err
	})
}

// Duration is a flag for a time that is not negative.
func Duration(target *time.Duration) pflag.Value {
	return Value(target, func(text string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
		if err != nil || d < 0 {
			return 0, errors.New("give a time of 0 or more with its unit, such as 2ms, 5s or 1h30m")
		}
		return d, nil
	})
}
