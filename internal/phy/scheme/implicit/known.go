package implicit

import (
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// Known is the pilots of the antenna that sends the preamble, if every block has them.
func (s *Scheme) Known() scheme.Known {
	l := s.layout
	if l.BlockStep != 1 {
		return scheme.Known{}
	}
	block := make([]complex64, l.Period())
	cp.NewTransform(l.Waveform.Waveform).Shape(block, l.pilots.Row(0))
	return scheme.Known{Block: block}
}
