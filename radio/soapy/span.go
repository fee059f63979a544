package soapy

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"structs"
)

// span is SoapySDRRange. A step of 0 allows every value.
type span struct {
	_               structs.HostLayout
	low, high, step float64
}

func (s span) holds(v float64) bool { return v >= s.low && v <= s.high }

func (s span) format(unit func(float64) string) string {
	if s.low == s.high {
		return unit(s.low)
	}
	return unit(s.low) + " to " + unit(s.high)
}

func decibels(v float64) string { return strconv.FormatFloat(v, 'g', 4, 64) + " dB" }

// spans are the values that a device allows. One that names none allows any.
type spans []span

func (all spans) hold(v float64) bool {
	return len(all) == 0 || slices.ContainsFunc(all, func(s span) bool { return s.holds(v) })
}

// atLeast returns the least value that is no less than v, or else the greatest.
func (all spans) atLeast(v float64) float64 {
	if len(all) == 0 {
		return v
	}
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, s := range all {
		if greatest = max(greatest, s.high); s.high < v {
			continue
		}
		candidate := max(v, s.low)
		if s.step > 0 {
			candidate = min(s.low+math.Ceil((candidate-s.low)/s.step)*s.step, s.high)
		}
		least = min(least, candidate)
	}
	return min(least, greatest)
}

func (all spans) format(unit func(float64) string) string {
	const most = 6
	var texts []string
	for i, s := range all {
		if i < most-1 || i == len(all)-1 {
			texts = append(texts, s.format(unit))
		} else if i == most-1 {
			texts = append(texts, "...")
		}
	}
	return strings.Join(texts, ", ")
}
