package body

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/ofdmlink/ofdmlink/framing"
)

const (
	sessionBytes = 8
	macBytes     = chacha20poly1305.Overhead
	// The last 32 bits of a nonce count the bursts and, within each, the streams.
	streamBits = 2
	lastBurst  = 1<<(32-streamBits) - 1
)

// NewCipher derives the cipher from a shared secret.
func NewCipher(secret []byte) (cipher.AEAD, error) {
	key, err := hkdf.Key(sha256.New, secret, nil, "ofdmlink air format 2", chacha20poly1305.KeySize)
	if err != nil {
		return nil, err
	}
	return chacha20poly1305.New(key)
}

// Stamp makes a burst's nonces. Its session is random, so that a transmitter
// needs neither a clock nor a disk to avoid those of its earlier runs.
type Stamp struct {
	Session uint64
	Burst   uint32
}

// FirstStamp begins a session.
func FirstStamp() Stamp {
	var session [sessionBytes]byte
	rand.Read(session[:])
	return Stamp{Session: binary.BigEndian.Uint64(session[:])}
}

// Next is the stamp of the following burst.
func (s Stamp) Next() Stamp {
	if s.Burst == lastBurst {
		return FirstStamp()
	}
	return Stamp{s.Session, s.Burst + 1}
}

// Sealer protects and checks the streams of one burst at a time. It is for one goroutine.
type Sealer struct {
	Cipher cipher.AEAD

	protection Protection
	stamp      Stamp
	bound      []byte // the header and the label, to which every stream is tied
	nonce      [chacha20poly1305.NonceSize]byte
}

// Begin takes up a burst, whose label is packed as given.
func (s *Sealer) Begin(h framing.Header, l *Label, packed []byte) {
	s.protection, s.stamp = l.Protection, l.Stamp
	s.bound = append(h.Append(s.bound[:0]), packed...)
}

// Seal appends a stream's content, protected as the label says, to dst.
func (s *Sealer) Seal(dst, content []byte, stream int) []byte {
	switch s.protection {
	case Encrypted:
		return s.Cipher.Seal(dst, s.nonceOf(stream), content, s.bound)
	case Readable:
		return s.Cipher.Seal(append(dst, content...), s.nonceOf(stream), nil, s.boundWith(content))
	}
	return append(dst, content...)
}

// Open undoes Seal in place, and reports whether the stream is authentic.
func (s *Sealer) Open(sealed []byte, stream int) (content []byte, ok bool) {
	if s.protection == Plain || len(sealed) < macBytes {
		return nil, false
	}
	var err error
	if s.protection == Encrypted {
		content, err = s.Cipher.Open(sealed[:0], s.nonceOf(stream), sealed, s.bound)
	} else {
		content = sealed[:len(sealed)-macBytes]
		_, err = s.Cipher.Open(nil, s.nonceOf(stream), sealed[len(content):], s.boundWith(content))
	}
	if err != nil {
		return nil, false
	}
	return content, true
}

func (s *Sealer) nonceOf(stream int) []byte {
	binary.BigEndian.PutUint64(s.nonce[:], s.stamp.Session)
	binary.BigEndian.PutUint32(s.nonce[sessionBytes:], s.stamp.Burst<<streamBits|uint32(stream))
	return s.nonce[:]
}

func (s *Sealer) boundWith(content []byte) []byte {
	all := append(s.bound, content...)
	s.bound = all[:len(s.bound)] // keeps the room
	return all
}
