package blind

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// Choices implements scheme.Chooser.
func (s *Scheme) Choices() []scheme.Choice {
	return []scheme.Choice{{Key: "start", Chosen: s.config.Start, Methods: starters.Names()}}
}
