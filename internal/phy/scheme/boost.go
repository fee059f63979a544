package scheme

import "math"

// BoostMark is the least factor by which a boosted burst's chirps are louder or softer
// than usual, relative to its payload. Nothing else tells a receiver to expect distortion.
const BoostMark = 1.6

// Chirps is what a burst's preamble tells about a boost.
type Chirps struct {
	Samples int
	// Usual is their power relative to the payload's without a boost, and Received
	// is that ratio as it arrived, with the noise in both.
	Usual, Received float64
}

// Boosted reports whether a burst whose payload has about the given SNR bears the BoostMark.
func (c Chirps) Boosted(snr float64) bool {
	if c.Samples == 0 {
		return false
	}
	chirpSNR := c.Usual * snr
	chance := 3 * math.Sqrt((1+2*chirpSNR)/float64(c.Samples)) / (1 + chirpSNR)
	off := math.Log(c.Received * (1 + snr) / (1 + chirpSNR))
	// Chirps that are usually weaker than the payload always have room to be louder.
	if c.Usual >= 1 {
		off = math.Abs(off)
	}
	return off > max(chance, math.Log(BoostMark)/2*chirpSNR/(1+chirpSNR))
}
