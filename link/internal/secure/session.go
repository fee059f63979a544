package secure

import (
	"crypto/sha256"

	"github.com/flynn/noise"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

const tagLen = 16

// Session protects the data bursts between two stations. A burst's number is its
// nonce, so a number must be sealed only once.
type Session struct {
	// ID is never 0.
	ID       wire.Short
	readable bool
	out, in  noise.Cipher // nil without a key
	// associated begins with the hash of both greetings, so every tag vouches for them too.
	associated []byte
	plain      []byte
}

func newSession(hello, welcome wire.Greeting) *Session {
	sum := sha256.Sum256(welcome.Append(hello.Append(nil)))
	id := wire.Short(sum[0])<<16 | wire.Short(sum[1])<<8 | wire.Short(sum[2])
	return &Session{ID: max(id, 1), readable: hello.Protection == wire.Readable, associated: sum[:]}
}

// Overhead is the number of bytes that Seal adds.
func (s *Session) Overhead() int {
	if s.out == nil {
		return 0
	}
	return tagLen
}

// Seal protects a burst in place, and returns it with its tag.
func (s *Session) Seal(burst []byte, number int64) []byte {
	if s.out == nil {
		return burst
	}
	visible := s.visible(len(burst))
	return s.out.Encrypt(burst[:visible], uint64(number), s.associate(burst[:visible]), burst[visible:])
}

// Open returns what follows the header of a burst of the peer's. It is valid until the next call.
func (s *Session) Open(burst []byte, number int64) ([]byte, error) {
	if len(burst) < wire.HeaderLen+s.Overhead() {
		return nil, ErrForged
	}
	if s.in == nil {
		return burst[wire.HeaderLen:], nil
	}
	visible := s.visible(len(burst) - tagLen)
	plain, err := s.in.Decrypt(s.plain[:0], uint64(number), s.associate(burst[:visible]), burst[visible:])
	switch {
	case err != nil:
		return nil, ErrForged
	case s.readable:
		return burst[wire.HeaderLen:visible], nil
	}
	s.plain = plain
	return plain, nil
}

// visible is how much of a burst without its tag is not encrypted.
func (s *Session) visible(length int) int {
	if s.readable {
		return length
	}
	return wire.HeaderLen
}

func (s *Session) associate(visible []byte) []byte {
	s.associated = append(s.associated[:sha256.Size], visible...)
	return s.associated
}
