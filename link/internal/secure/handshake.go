// Package secure makes a fresh session out of a hello and a welcome, and protects its bursts.
// With a key, the handshake is Noise_NNpsk0_25519_ChaChaPoly_SHA256.
package secure

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"io"
	"slices"

	"github.com/flynn/noise"

	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// ErrForged is a message that was not made with our key, or was changed since.
var ErrForged = errors.New("authentication failed")

// nonceLen is the length of a handshake message without a key.
const nonceLen = 4

var suite = noise.NewCipherSuite(noise.DH25519, noise.CipherChaChaPoly, noise.HashSHA256)

// Keeper holds a station's key, if it has one.
type Keeper struct {
	protection wire.Protection
	psk        []byte
	random     io.Reader
}

// NewKeeper takes an empty key for none. With a key, random must be fit for cryptography.
func NewKeeper(key []byte, readable bool, random io.Reader) *Keeper {
	k := &Keeper{random: random}
	if len(key) == 0 {
		return k
	}
	mac := hmac.New(sha256.New, []byte("ofdmlink link 1"))
	mac.Write(key)
	k.protection, k.psk = wire.Encrypted, mac.Sum(nil)
	if readable {
		k.protection = wire.Readable
	}
	return k
}

// Protection is what the station does with its key.
func (k *Keeper) Protection() wire.Protection { return k.protection }

// Call is a handshake that waits for its welcome.
type Call struct {
	// Hello is the greeting to send, as often as it takes.
	Hello  wire.Greeting
	keeper *Keeper
	secret [32]byte
}

// Call completes a hello.
func (k *Keeper) Call(hello wire.Greeting) (*Call, error) {
	hello.Protection = k.protection
	c := &Call{Hello: hello, keeper: k}
	if _, err := io.ReadFull(k.random, c.secret[:]); err != nil {
		return nil, err
	}
	if k.psk == nil {
		c.Hello.Handshake = c.secret[:nonceLen]
		return c, nil
	}
	var err error
	_, c.Hello.Handshake, err = c.begin()
	return c, err
}

// begin gives the same state each time, so that a forged welcome spoils nothing for the true one.
func (c *Call) begin() (*noise.HandshakeState, []byte, error) {
	state, err := c.keeper.noise(c.Hello, true, bytes.NewReader(c.secret[:]))
	if err != nil {
		return nil, nil, err
	}
	message, _, _, err := state.WriteMessage(nil, nil)
	return state, message, err
}

// Finish makes the caller's end of the session.
func (c *Call) Finish(welcome wire.Greeting) (*Session, error) {
	if welcome.Protection != c.keeper.protection {
		return nil, ErrForged
	}
	s := newSession(c.Hello, welcome)
	if c.keeper.psk == nil {
		return s, nil
	}
	state, _, err := c.begin()
	if err != nil {
		return nil, err
	}
	_, out, in, err := state.ReadMessage(nil, welcome.Handshake)
	if err != nil {
		return nil, ErrForged
	}
	s.out, s.in = out.Cipher(), in.Cipher()
	return s, nil
}

// Answer completes a welcome, and makes the answerer's end of the session. The hello
// may be a replay: only a data burst of the new session shows that the caller is there.
func (k *Keeper) Answer(hello wire.Greeting, welcome *wire.Greeting) (*Session, error) {
	if hello.Protection != k.protection {
		return nil, ErrForged
	}
	welcome.Protection = k.protection
	if k.psk == nil {
		welcome.Handshake = make([]byte, nonceLen)
		_, err := io.ReadFull(k.random, welcome.Handshake)
		return newSession(hello, *welcome), err
	}
	state, err := k.noise(hello, false, k.random)
	if err != nil {
		return nil, err
	}
	if _, _, _, err := state.ReadMessage(nil, hello.Handshake); err != nil {
		return nil, ErrForged
	}
	var in, out *noise.CipherState
	if welcome.Handshake, in, out, err = state.WriteMessage(nil, nil); err != nil {
		return nil, err
	}
	s := newSession(hello, *welcome)
	s.out, s.in = out.Cipher(), in.Cipher()
	return s, nil
}

func (k *Keeper) noise(hello wire.Greeting, initiator bool, random io.Reader) (*noise.HandshakeState, error) {
	hello.Handshake = nil
	return noise.NewHandshakeState(noise.Config{
		CipherSuite: suite, Pattern: noise.HandshakeNN, Initiator: initiator, Random: random,
		Prologue: hello.Append(nil), PresharedKey: slices.Clone(k.psk), PresharedKeyPlacement: 0,
	})
}
