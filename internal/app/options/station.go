package options

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
)

// maxKeyFile stops a device such as /dev/urandom from being read for ever.
const maxKeyFile = 1 << 20

func (c *Common) addStation(note string) {
	f, t := c.flags, &c.Transmitter
	f.Var(cli.Value(&t.Station, parseStation), "station", note+"a call sign or other `name` that every burst carries: up to 9 of A-Z, 0-9, - and /")
	f.Var(cli.Count(&t.AirFormat, 1, 2), "air-format", note+"the air format's `number` (default: 1, or 2 if the profile or a flag needs it)")
	c.addKey()
}

func (c *Common) addKey() {
	f, t := c.flags, &c.Transmitter
	f.StringVar(&c.keyFile, "key", "", "encrypt and authenticate with the shared secret in this `file`, of at least 32 random bytes")
	f.BoolVar(&t.Readable, "readable", false, "with --key, authenticate and do not encrypt, as amateur bands require")
}

// parseStation takes an empty text for none, so that a flag can undo a file's key.
func parseStation(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	return modem.ParseStation(text)
}

// checkStation loads the key, and checks that the air format has room for what is asked.
func (c *Common) checkStation() error {
	t := &c.Transmitter
	if c.flags.Changed("key") {
		secret, err := ReadKey(c.keyFile)
		if err != nil {
			return err
		}
		if t.Key, err = modem.NewKey(secret); err != nil {
			return &cli.FlagError{Flag: "key", Err: err}
		}
		c.Receiver.Key, c.secret = t.Key, secret
	}
	if t.Readable && t.Key == nil {
		return cli.BadFlag("readable", "it authenticates with a shared secret: add --key")
	}
	if t.AirFormat == 0 {
		return nil
	}
	if _, err := c.trialTransmitter(modem.TransmitterConfig{AirFormat: t.AirFormat, Station: t.Station, Key: t.Key}); err != nil {
		return &cli.FlagError{Flag: "air-format", Err: err}
	}
	return nil
}

// ReadKey returns the secret in the file of --key.
func ReadKey(path string) ([]byte, error) {
	const remedy = "make one with: head -c 32 /dev/urandom > FILE"
	if path == "" { // as from a variable that is not set, which must not turn the protection off
		return nil, cli.BadFlag("key", "it needs the path of a file; %s", remedy)
	}
	secret, err := readAtMost(path, maxKeyFile+1)
	if failure, ok := errors.AsType[*fs.PathError](err); ok && resemblesSecret(path) {
		err = fmt.Errorf("%w: give the path of a file that holds the secret, and not the secret itself", failure.Err)
	}
	switch {
	case err != nil:
		return nil, cli.Failed(&cli.FlagError{Flag: "key", Err: err})
	case len(secret) < modem.MinSecret:
		return nil, cli.BadFlag("key", "%s has %d bytes, and a key needs at least %d; %s", path, len(secret), modem.MinSecret, remedy)
	case len(secret) > maxKeyFile:
		return nil, cli.BadFlag("key", "%s has more than the %d bytes that a key may have; %s", path, maxKeyFile, remedy)
	}
	return secret, nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, limit))
}

// resemblesSecret reports whether what should be a path must be kept out of the log.
func resemblesSecret(path string) bool {
	_, err := os.Stat(filepath.Dir(path))
	inAFolder := err == nil && strings.ContainsRune(filepath.ToSlash(path), '/')
	return len(path) >= modem.MinSecret && !inAFolder
}

func (r *Receive) checkFrom() (err error) {
	if len(r.From) >= modem.MaxStations {
		return cli.BadFlag("from", "%d stations are too many: name fewer than %d", len(r.From), modem.MaxStations)
	}
	for i, name := range r.From {
		if r.From[i], err = modem.ParseStation(name); err != nil {
			return &cli.FlagError{Flag: "from", Err: err}
		}
	}
	return nil
}
