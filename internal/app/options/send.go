package options

import (
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
)

// Transfer is how the files of Send are cut into packets.
func (t *Transmit) Transfer() transfer.SenderConfig {
	return transfer.SenderConfig{PacketSize: t.PacketSize, Repair: t.Repair}
}

func (t *Transmit) checkSend() error {
	isStream := func(name string) bool { return name == "" || name == port.Standard || strings.Contains(name, "://") }
	if len(t.Send) == 0 || slices.ContainsFunc(t.Send, isStream) {
		return cli.BadFlag("send", "it needs the path of a file or folder; a stream goes to --in")
	}
	if err := t.Transfer().Validate(); err != nil {
		return &cli.FlagError{Flag: "packet-size", Err: err}
	}
	return nil
}

func (t *Transmit) listFiles(env *cli.Env) (err error) {
	t.Files, err = transfer.List(t.Send, t.Transfer(), func(path, reason string) {
		env.Events.Warn().Msgf("%q is not sent: %s", path, reason)
	})
	if err != nil {
		return cli.Failed(&cli.FlagError{Flag: "send", Err: err})
	}
	return nil
}

func (t *Transmit) sentFiles() (all []use) {
	for _, f := range t.Files {
		all = append(all, use{"send", f.Path})
	}
	return all
}
