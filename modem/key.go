package modem

import (
	"crypto/cipher"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/modem/internal/body"
)

// MinSecret is the size in bytes of the shortest secret that NewKey takes.
const MinSecret = 32

// Key protects packets with ChaCha20-Poly1305. Any number of transmitters and
// receivers can share one. It never prints its secret.
type Key struct{ cipher func() cipher.AEAD }

// NewKey derives a key from a secret that both ends share. The secret should
// be random bytes: a phrase that can be guessed is no protection.
func NewKey(secret []byte) (*Key, error) {
	if len(secret) < MinSecret {
		return nil, errkind.Errorf(ErrConfig, "a key of %d bytes is too short: use at least %d random bytes", len(secret), MinSecret)
	}
	aead, err := body.NewCipher(secret)
	if err != nil {
		return nil, errkind.Errorf(ErrConfig, "the key cannot be used: %w", err)
	}
	// What a function holds is out of the reach of fmt and of reflection.
	return &Key{func() cipher.AEAD { return aead }}, nil
}

// sealer has no cipher if the key is nil.
func (k *Key) sealer() (body.Sealer, error) {
	switch {
	case k == nil:
		return body.Sealer{}, nil
	case k.cipher == nil:
		return body.Sealer{}, errkind.Errorf(ErrConfig, "the Key is empty: get one from NewKey, or leave it nil for none")
	}
	return body.Sealer{Cipher: k.cipher()}, nil
}

// Rejection is why a frame that arrived intact gives no data.
type Rejection uint8

// The reasons to reject a frame. Only a receiver without a key gives Encrypted,
// and only one with a key gives the others.
const (
	NotRejected Rejection = iota
	Unprotected           // it was sent without a key
	Forged                // it was altered, or sent with another key
	Replayed              // it, or a later one of the same run, has arrived before
	Encrypted             // it cannot be read without the key
)

var rejectionNames = [...]string{Unprotected: "unprotected", Forged: "forged", Replayed: "replayed", Encrypted: "encrypted"}

// String is the constant's name in lower case, and empty for NotRejected.
func (r Rejection) String() string {
	if int(r) < len(rejectionNames) {
		return rejectionNames[r]
	}
	return "unknown"
}
