package modem

import (
	"slices"
	"time"
)

// Frame is a burst whose header was read, with what came of its payload. A burst
// that several packets share gives a Frame for each.
type Frame struct {
	// Sample is where the burst begins in the source, and Samples its length there.
	Sample, Samples int64
	Seq             uint32
	Kind            Kind
	MCS             string
	// Length is the size that was announced for the packet, in bytes.
	Length int
	// Index is the packet's place in its burst.
	Index     int
	AirFormat int
	// Profile is the name of the profile that decoded the frame.
	Profile string
	// Station is the sender's name, if it has one. Only Authentic vouches for it.
	Station string

	// OK reports whether Data passed its CRC and was not rejected. If not, Data is
	// the decoder's best guess, or empty if it was rejected or the receiver has a key.
	OK   bool
	Data []byte
	// Extra has the less protected streams of a hierarchical profile.
	Extra []Stream
	// Skipped is the number of packets just before this one that gave no Frame.
	Skipped int
	// Authentic reports that the receiver's key confirms the frame, and that it is new.
	Authentic bool
	Rejected  Rejection

	// SNR is the burst's power over that of the noise in Profile.Rate Hz, in dB.
	SNR float64
	// CFO is how far the carrier lies above where it was expected, in Hz.
	CFO float64
	// ClockPPM is by how much the transmitter's sample clock is the faster.
	ClockPPM float64
	// Interference is the power of the other signals that were cut out of the burst, as a
	// multiple of what was left, or 0. InterferenceOffset is where they were strongest,
	// in Hz above the expected frequency.
	Interference, InterferenceOffset float64
	// Inverted reports that the spectrum was mirrored, as swapping I and Q does.
	Inverted   bool
	Iterations int
	DecodeTime time.Duration

	// Constellation has some equalised data symbols, and Response the channel's
	// gain from the lowest carrier to the highest. See Receiver.SetDetail.
	Constellation, Response []complex64

	// Paths has those that stand out of the preamble's noise and are within 30 dB of all
	// together, the earliest first, at unit power in all. With several antennas they are
	// those between the first of each end. The filters' own pulse is not in them,
	// so a flat channel has one. See Receiver.SetImpulse.
	Paths []Path
	// Impulse is the Paths as Profile.ImpulseLen taps at the profile's rate, the earliest at ImpulseLead.
	Impulse []complex64
	// DelaySpread is the standard deviation of the Paths' delays, weighted by their powers.
	DelaySpread time.Duration
}

// Clone returns a copy that shares no memory with f, and so can be kept.
func (f *Frame) Clone() *Frame {
	c := *f
	c.Data, c.Extra = slices.Clone(f.Data), slices.Clone(f.Extra)
	for i, s := range c.Extra {
		c.Extra[i].Data = slices.Clone(s.Data)
	}
	c.Constellation, c.Response = slices.Clone(f.Constellation), slices.Clone(f.Response)
	c.Paths, c.Impulse = slices.Clone(f.Paths), slices.Clone(f.Impulse)
	return &c
}

// Stream is one separately coded part of a frame.
type Stream struct {
	OK   bool
	Data []byte
}

// ReceiverStats follows the samples from the radio to delivery.
type ReceiverStats struct {
	Samples        int64 // taken from the source, on each channel
	Overruns       int64 // times that samples were lost, in the source or to a full ring
	LostSamples    int64 // in those, as far as known
	InvalidSamples int64 // not finite or above 1e12, and blanked
	Slips          int64 // times that an 8-bit stream lost or gained a byte, and I and Q were paired again
	// RingFill is the share of the ring buffer that waits to be searched.
	RingFill float64
	// Level is the recent input power in dB of full scale, and Clipping the
	// recent share of 256-sample runs that reach full scale.
	Level, Clipping float64
	// Interference is the share of that power that was cut out as other signals, and
	// InterferenceOffset where they were strongest, in Hz. A receiver that searches leaves them 0.
	Interference, InterferenceOffset float64

	Detections     int64 // preambles
	HeaderFailures int64
	// Foreign counts the frames of another profile or air-format version.
	// ForeignProfile is the last one's built-in profile, or else describes it.
	Foreign        int64
	ForeignProfile string
	Dropped        int64 // frames that a live source's receiver had no time for
	Hurried        int64 // frames that got fewer iterations for lack of time

	Frames      int64 // decoded, whatever the outcome
	CRCFailures int64
	// Interfered counts the frames whose Interference was at least a tenth, and
	// InterferedFailures those of them that failed their CRC.
	Interfered, InterferedFailures int64

	Packets int64 // that passed their CRC and were not rejected
	Bytes   int64 // in those, without the extra streams
	// Missing counts the packets known to be lost: those that failed their CRC
	// or were dropped, and the gaps in the sequence numbers.
	Missing  int64
	Restarts int64 // times that the transmitter began to count anew
	// Switches counts the packets without a name that went on from an earlier number
	// than the last. A few of them mean that two transmitters take turns.
	Switches int64

	// These count the rejected frames, by their Rejection.
	Unprotected, Forged, Replayed, Encrypted int64
	// Identifications counts the bursts with no packet, and Ignored those of
	// the stations that SetFrom left out. Neither are among Frames.
	Identifications, Ignored int64
}
