package implicit

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// Choices implements scheme.Chooser.
func (s *Scheme) Choices() []scheme.Choice {
	m := s.methods
	choices := []scheme.Choice{
		{Key: "estimator", Chosen: m.Estimator, Methods: estimators.Names()},
		{Key: "feedback", Chosen: m.Feedback, Methods: feedbacks.Names()},
	}
	if s.Antennas() > 1 {
		choices = append(choices, scheme.Choice{Key: "detector", Chosen: m.Detector, Methods: detectors.Names()})
	}
	return choices
}
