package modem

import "errors"

// The kinds of error, for errors.Is. An error's own text has the details and the remedy.
var (
	// ErrProfile is a profile that is unknown, cannot work, or did not come from LoadProfile.
	ErrProfile = errors.New("invalid profile")
	// ErrMCS is an MCS that the profile cannot carry.
	ErrMCS = errors.New("invalid MCS")
	// ErrConfig is any other field of a configuration that is out of range.
	ErrConfig = errors.New("invalid configuration")
	// ErrStream is a source or sink that is too slow for the signal, or has too few antennas.
	ErrStream = errors.New("the stream cannot carry the signal")
	// ErrEmptyPacket is a packet without a byte.
	ErrEmptyPacket = errors.New("a packet needs at least one byte")
	// ErrPacketTooLong is a packet that has to be split.
	ErrPacketTooLong = errors.New("the packet is too long")
	// ErrPacket is a packet of an unknown kind, or with too many streams.
	ErrPacket = errors.New("invalid packet")
	// ErrAlreadyRun is a second run of a Receiver.
	ErrAlreadyRun = errors.New("this Receiver has already run: make a new one")
)
