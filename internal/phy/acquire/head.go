package acquire

import (
	"sync"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/numeric/pn"
)

// Head is the form of what precedes a payload: two chirps, and the header's
// cyclic-prefix OFDM blocks. It is read-only.
type Head struct {
	chirpLen int
	// reach is how far from the strongest path others are looked for. It may be up to maxShift less 11.
	reach                 int
	fft, prefix, carriers int
	// piloted splits each repeat of the header into short blocks with pilots of their own.
	piloted bool

	rising, falling []complex64
	// cover turns each carrier of each block, so that no header has high peaks.
	cover func() []complex64
}

// The heads are part of the air format.
var (
	// Standard serves the profiles of 2 MS/s.
	Standard = newHead(Head{chirpLen: 256, reach: 36, fft: 256, prefix: 48, carriers: 216})
	// Narrow is short, because at a low rate the carrier's phase does not last from the chirps to the header.
	Narrow = newHead(Head{chirpLen: 128, reach: 12, fft: 128, prefix: 16, carriers: 104, piloted: true})
	// Wide and Widest take echoes of 5 µs at 8 and at 20 MS/s.
	Wide   = newHead(Head{chirpLen: 256, reach: 52, fft: 256, prefix: 64, carriers: 216})
	Widest = newHead(Head{chirpLen: 512, reach: 116, fft: 512, prefix: 128, carriers: 432})
)

func newHead(h Head) *Head {
	h.rising, h.falling = h.chirp(+1), h.chirp(-1)
	h.cover = sync.OnceValue(func() []complex64 {
		seed := pn.Sequence(coverSeed)
		return seed.QPSK(h.blocks(maxRepeats)*h.carriers, 1)
	})
	return &h
}

// Chirps returns the preamble's two halves at unit power.
func (h *Head) Chirps() (rising, falling []complex64) { return h.rising, h.falling }

// PreambleLen is the number of samples in the two chirps.
func (h *Head) PreambleLen() int { return 2 * h.chirpLen }

// Reach is the longest delay between two paths that a Finder follows, in samples.
func (h *Head) Reach() int { return h.reach }

// Len is the number of samples of preamble and header before a payload.
func (h *Head) Len(mcs framing.MCS) int {
	repeats, _ := protection(mcs)
	return h.PreambleLen() + h.blocks(repeats)*h.period()
}

// Energy is that of the Len samples before a payload of unit power.
func (h *Head) Energy(mcs framing.MCS) float64 {
	_, power := protection(mcs)
	return float64(h.PreambleLen())*float64(power-1) + float64(h.Len(mcs))
}

// Lookback is the number of samples, zeros if need be, that must precede a stream's first.
func (h *Head) Lookback() int { return h.sieveHop() + h.maxShift() + h.lockBefore() }

// Lookahead is the number of zeros after a stream's end that lets a Finder finish.
func (h *Head) Lookahead() int {
	return h.sieveSize() + h.lockAfter() + h.blocks(maxRepeats)*h.period()
}

// period is the length of one of the header's blocks.
func (h *Head) period() int { return h.prefix + h.fft }

// blocks is the number of blocks in so many repeats of the header.
func (h *Head) blocks(repeats int) int {
	if h.piloted {
		return 2 * repeats
	}
	return repeats
}

// distance is from the middle of the preamble to that of the header's first block.
func (h *Head) distance() float64 { return float64(h.chirpLen + h.prefix + h.fft/2) }

// chirpRate is the change of frequency per sample, in cycles per sample.
func (h *Head) chirpRate() float64 { return sweep / float64(h.chirpLen) }

// maxShift is the distance by which a carrier offset of MaxOffset moves the chirps' peaks apart.
func (h *Head) maxShift() int { return h.chirpLen / 4 }

// lockLook is how far after a candidate its strongest peak may lie.
func (h *Head) lockLook() int { return h.chirpLen / 4 }

// profileMiddle is the number of lags either side of a position in a correlation profile.
func (h *Head) profileMiddle() int { return h.chirpLen / 2 }

func (h *Head) matchMiddle() int { return h.maxShift() + fineReach + fineTaps/2 }

// lockBefore and lockAfter are the samples that a lock reads around a candidate.
func (h *Head) lockBefore() int { return h.chirpLen + h.matchMiddle() + h.profileMiddle() }
func (h *Head) lockAfter() int  { return h.lockLook() + h.lockBefore() + h.chirpLen }

func (h *Head) sieveSize() int { return 4 * h.chirpLen }
func (h *Head) sieveHop() int  { return 3 * h.chirpLen }
