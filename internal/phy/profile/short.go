package profile

import (
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/short"
)

// Short reports whether a header announces a short burst, whose payload is not that of Scheme.
func (p *Profile) Short(h framing.Header) bool {
	return p.Head == acquire.Standard && short.Replaces(p.Scheme, h)
}

// PayloadLen is the number of samples in the payload that a header announces.
func (p *Profile) PayloadLen(h framing.Header) int {
	if p.Short(h) {
		return short.Scheme{}.Samples(h)
	}
	return p.Scheme.Samples(h)
}
