package ksp

import (
	"fmt"
	"testing"

	"github.com/ofdmlink/ofdmlink/framing/codec"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/schemetest"
)

// liveConfig is the default profile.
func liveConfig() Config {
	return Config{
		Waveform{
			Carriers: 1024, Used: 864, Guard: 64, GuardShape: "plain", GuardPower: 0.25,
			Pilots: 56, PilotPattern: "quasi-uniform", PilotPower: 0.6, Code: codec.LTE,
		},
		Methods{
			Taps: 48, Timing: "fd", CFO: decisionAided, Estimator: "fd-pilot", Refine: "em", Detector: "fd",
			P1: 1, Regularise: true, Iterations: 24,
		},
	}
}

// Every burst claims a single path, so the taps begin by covering 24 samples on either side of it.
func TestFineTimingFindsPathsThatThePreambleMisplaced(t *testing.T) {
	s := scheme.Checked(New(liveConfig()))
	for name, paths := range map[string][]schemetest.Path{
		"a late burst":    {{Delay: 36, Gain: 1}},
		"an early burst":  {{Delay: -36, Gain: 1}},
		"a long echo":     {{Gain: 0.9}, {Delay: 38, Gain: 0.4i}},
		"an earlier path": {{Delay: -38, Gain: 0.4i}, {Gain: 0.9}},
	} {
		link := schemetest.Link{MCS: "16qam-3/4", Length: 1000, Paths: paths, SNR: 20}
		if lost := link.Lost(s, 3); lost > 0 {
			t.Errorf("with %s, %d of 3 frames are lost", name, lost)
		}
	}
}

// Near the threshold every stage has its say, so no two methods give the same figures.
func TestTheDemodulatorRunsTheChosenMethods(t *testing.T) {
	link := schemetest.Link{
		MCS: "qpsk-1/2", Length: 300, SNR: 0.5, Spread: 9,
		Paths: []schemetest.Path{{Gain: 0.8, Shift: 2e-5}, {Delay: 9, Gain: 0.6i, Shift: 2e-5}},
	}
	for _, stage := range []struct {
		key     string
		methods []string
		field   func(*Config) *string
	}{
		{"timing", timers.Names(), func(c *Config) *string { return &c.Timing }},
		{"cfo", cfoEstimators.Names(), func(c *Config) *string { return &c.CFO }},
		{"estimator", estimators.Names(), func(c *Config) *string { return &c.Estimator }},
		{"refine", refiners.Names(), func(c *Config) *string { return &c.Refine }},
		{"detector", []string{"fd", "zf"}, func(c *Config) *string { return &c.Detector }},
	} {
		seen := map[string]string{}
		for _, method := range stage.methods {
			c := liveConfig()
			c.GuardShape, *stage.field(&c) = tdsShape, method
			s, figures := scheme.Checked(New(c)), ""
			for seed := range uint64(6) {
				result, _ := link.Run(s, seed)
				figures += fmt.Sprintln(result.SNR, result.CFO, result.Response[0])
			}
			if other, same := seen[figures]; same {
				t.Errorf("%s %s gives exactly what %s gives", stage.key, method, other)
			}
			seen[figures] = method
		}
	}
}
