// Package port moves payloads between the modem and files, pipes and sockets.
// Every queue is bounded, and whatever does not fit is counted.
package port

import (
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

// Standard names standard input or standard output.
const Standard = "-"

// IsStdout reports whether an output's name means standard output. Opening
// such a path anew would empty a file that the shell is appending to.
func IsStdout(name string) bool {
	return name == Standard || name == "/dev/stdout" || name == "/dev/fd/1"
}

// IsStderr is IsStdout for standard error.
func IsStderr(name string) bool { return name == "/dev/stderr" || name == "/dev/fd/2" }

// CheckName refuses a name that is not Standard, a path or udp://HOST:PORT.
func CheckName(name string, output bool) error {
	const forms = "give a path, - or udp://HOST:PORT"
	address, isUDP, err := UDPAddress(name)
	switch {
	case isUDP && output && strings.HasSuffix(address, ":0"):
		return errors.New("nothing can be sent to port 0: give the listener's port")
	case isUDP:
		return err
	case name == "":
		return errors.New("the name is empty: " + forms)
	case foreignAddress().MatchString(name):
		return errForeignAddress(name)
	case strings.Contains(name, "://"):
		return fmt.Errorf("%q is of an unknown kind: %s", name, forms)
	case isAddress(name):
		return fmt.Errorf("%q looks like an address: write udp://%[1]s, or ./%[1]s for a file", name)
	}
	return nil
}

// foreignAddress matches how MAVProxy, socat, ZeroMQ and the like spell a socket,
// and whatever else ends in :HOST:PORT.
var foreignAddress = lazy.Regexp(`(?i)^(?:(?:udp|upd|tcp)(?:[46]?-[a-z]+|[46]|in|out|bcast|cast|[scl]|server|client|listen)?:|mcast:|[a-z][\w-]+:/*(?:[\d.]{7,}|localhost|\[[\da-f:]+\]):\d+$|/dev/(?:udp|tcp)/)`)

func errForeignAddress(name string) error {
	_, rest, _ := strings.Cut(name, ":")
	rest, _, _ = strings.Cut(strings.TrimLeft(rest, "/@"), ",")
	address, err := HostPort(rest)
	if err != nil {
		address = "HOST:PORT"
	}
	return fmt.Errorf("%q is an address of an unknown kind: write udp://%s, the only kind of socket here; for a file of that name, put ./ before it", name, address)
}

// hostAndPort matches a host's name with dots, such as base.local:5000.
var hostAndPort = lazy.Regexp(`(?i)^(?:[a-z\d-]+(?:\.[a-z\d-]+)*\.(?:local|lan|home|com|net|org))?:\d{2,5}$`)

func isAddress(name string) bool {
	_, err := netip.ParseAddrPort(strings.Replace(name, "localhost", "127.0.0.1", 1))
	return err == nil || hostAndPort().MatchString(name)
}

// isNamedPipe tells whether opening a path waits for the other end.
func isNamedPipe(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.Mode()&fs.ModeNamedPipe != 0
}

// regular returns the stream if it is a regular file, and nil if not.
func regular(stream any) *os.File {
	if f, ok := stream.(*os.File); ok {
		if stat, err := f.Stat(); err == nil && stat.Mode().IsRegular() {
			return f
		}
	}
	return nil
}

// spaced returns a log for a fault that may last, so that it does not crowd other messages out.
func spaced(log zerolog.Logger) zerolog.Logger {
	return log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 10 * time.Second})
}

// wake signals a channel with room for one, unless it is already signalled.
func wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
