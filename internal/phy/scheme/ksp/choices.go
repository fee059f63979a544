package ksp

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// Choices implements scheme.Chooser.
func (s *Scheme) Choices() []scheme.Choice {
	m := s.methods
	return []scheme.Choice{
		{Key: "timing", Chosen: m.Timing, Methods: timers.Names()},
		{Key: "cfo", Chosen: m.CFO, Methods: cfoEstimators.Names()},
		{Key: "estimator", Chosen: m.Estimator, Methods: estimators.Names()},
		{Key: "refine", Chosen: m.Refine, Methods: refiners.Names()},
		{Key: "detector", Chosen: m.Detector, Methods: detectors.Names()},
	}
}
