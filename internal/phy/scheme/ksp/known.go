package ksp

import "github.com/ofdmlink/ofdmlink/internal/phy/scheme"

// Known is the pilots and the guard.
func (s *Scheme) Known() scheme.Known {
	return scheme.Known{Block: s.layout.known, Start: s.layout.Guard}
}
