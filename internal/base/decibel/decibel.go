// Package decibel converts between decibels and ratios of power.
package decibel

import "math"

// Power is the ratio of powers that dB stands for.
func Power(dB float64) float64 { return math.Pow(10, dB/10) }

// Of is a ratio of powers in dB.
func Of(power float64) float64 { return 10 * math.Log10(power) }
