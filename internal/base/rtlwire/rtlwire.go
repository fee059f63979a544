// Package rtlwire is the rtl_tcp protocol: a greeting and then unsigned 8-bit
// samples from the server, and commands without replies from the client.
package rtlwire

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const magic = "RTL0"

// TunerR820T is the number of the commonest tuner.
const TunerR820T = 5

// ErrNotRTLTCP reports a greeting from some other kind of server.
var ErrNotRTLTCP = errors.New("it is not an rtl_tcp server")

// Greeting opens a connection.
type Greeting struct {
	Tuner, GainCount uint32
}

// Append appends the greeting as it is sent.
func (g Greeting) Append(b []byte) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(append(b, magic...), g.Tuner), g.GainCount)
}

// ReadGreeting reads a Greeting and no more.
func ReadGreeting(r io.Reader) (Greeting, error) {
	var raw [12]byte
	n, err := io.ReadFull(r, raw[:])
	if n >= len(magic) && string(raw[:len(magic)]) != magic {
		err = ErrNotRTLTCP
	}
	return Greeting{binary.BigEndian.Uint32(raw[4:]), binary.BigEndian.Uint32(raw[8:])}, err
}

// Code says what a command sets.
type Code uint8

// The commands in use here.
const (
	SetFrequency      Code = 1 // Hz
	SetRate           Code = 2 // Hz
	SetManualGain     Code = 3
	SetGain           Code = 4 // tenths of a dB
	SetPPM            Code = 5
	SetTestMode       Code = 7
	SetDigitalAGC     Code = 8
	SetDirectSampling Code = 9
	SetBiasTee        Code = 14
)

// Command is a request from the client. Negative values are in two's complement.
type Command struct {
	Code  Code
	Value uint32
}

// WriteCommands sends the commands in one write.
func WriteCommands(w io.Writer, commands ...Command) error {
	return binary.Write(w, binary.BigEndian, commands)
}

// ReadCommand reads one Command.
func ReadCommand(r io.Reader) (Command, error) {
	var c Command
	err := binary.Read(r, binary.BigEndian, &c)
	return c, err
}

// ValidRate reports whether a dongle can sample at rate.
func ValidRate(rate float64) bool {
	return rate > 225e3 && rate <= 300e3 || rate > 900e3 && rate <= 3.2e6
}

// Tenths converts a gain to librtlsdr's unit.
func Tenths(db float64) int32 { return int32(math.Round(10 * db)) }

// WholePPM rounds a crystal error to librtlsdr's unit.
func WholePPM(ppm float64) int32 { return int32(math.Round(ppm)) }
