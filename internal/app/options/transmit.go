package options

import (
	"cmp"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
)

// Transmit is what ofdmtx is told.
type Transmit struct {
	Common
	// The payload is In with InExtra, or Send, or the test pattern.
	In      string
	InExtra []string
	Send    []string
	// Files is what Send names, with its folders searched.
	Files []transfer.File
	// MaxDelay, if not 0, is how long a datagram may wait.
	MaxDelay time.Duration
	Repair   int // percent
	// Sweep takes the test pattern through profiles, MCSs and levels.
	Sweep bool
	// Packets, if not 0, is the length of the test pattern.
	Packets int
}

// AddFlags binds the options to a command's flags.
func (t *Transmit) AddFlags(cmd *cobra.Command) {
	t.addRadio(cmd, device.Sinks, device.ParseSink)
	t.addFormat(cmd)
	f := t.flags
	t.Repair = 25
	f.StringVar(&t.In, "in", port.Standard, "the `input`: a path, - or udp://HOST:PORT to listen on")
	f.StringArrayVar(&t.InExtra, "in-extra", nil, "the `input` of a hierarchical profile's next stream; repeatable")
	f.Var(cli.Duration(&t.MaxDelay), "max-delay", "drop and count the datagrams that have waited for longer than this `time`")
	f.StringArrayVar(&t.Send, "send", nil, "send the file or folder at this `path` with names and repair packets, for ofdmrx --save-dir; repeatable")
	f.Var(cli.Value(&t.Repair, parseRepair), "repair", "the repair packets of --send, in `percent` of the file's")
	f.BoolVar(&t.TestPattern, "test-pattern", false, "send a test pattern instead of an input")
	f.BoolVar(&t.Sweep, "sweep", false, "send the test pattern with every profile of this width and every MCS, at levels down to -30 dB, for ofdmrx --report")
	f.Var(cli.Count(&t.Packets, 1, 1e9), "packets", "end the test pattern after this `number` of packets")
	t.addTransmitter(cmd, "")
	t.addReceiver("on sim: ")
	t.addOperation(cmd)
}

// Resolve completes and checks the options, once the flags are parsed.
func (t *Transmit) Resolve(env *cli.Env) error {
	return t.resolve(env, func() error {
		t.warnIdle(env, "workers")
		if err := cmp.Or(t.checkRadio(true), t.choosePayload()); err != nil {
			return err
		}
		t.warnOfIdleDelay(env)
		return cmp.Or(t.checkPayload(), t.listFiles(env), t.prepareSweep(env), t.checkStreams(), t.checkSink(env), t.checkFiles())
	})
}

// choosePayload leaves one of In, Send and TestPattern set. One on the command line beats one in the file.
func (t *Transmit) choosePayload() error {
	var flagged, filed []string
	for _, flag := range []string{"in", "send", "test-pattern", "sweep"} {
		switch {
		case !t.flags.Changed(flag) || flag == "test-pattern" && !t.TestPattern || flag == "sweep" && !t.Sweep:
		case t.file.Has(flag):
			filed = append(filed, flag)
		default:
			flagged = append(flagged, flag)
		}
	}
	if len(flagged) == 0 {
		flagged = filed
	}
	// A sweep is a test pattern, so the two go together.
	if t.Sweep = slices.Contains(flagged, "sweep"); t.Sweep {
		flagged = slices.DeleteFunc(flagged, func(flag string) bool { return flag == "test-pattern" })
		t.TestPattern = true
	}
	if len(flagged) > 1 {
		return cli.BadFlag(flagged[1], "it takes the place of --%s: give only one of them", flagged[0])
	}
	switch append(flagged, "in")[0] {
	case "in":
		t.Send, t.TestPattern = nil, false
		return cmp.Or(checkPorts("in", false, t.In), checkPorts("in-extra", false, t.InExtra...))
	case "send":
		t.In, t.TestPattern = "", false
		return t.checkSend()
	}
	t.In, t.Send = "", nil
	return nil
}

// prepareSweep refuses what would fix one of the things that a sweep varies, and sets its defaults.
func (t *Transmit) prepareSweep(env *cli.Env) error {
	// shortBurst is the largest packet that can be sent as QPSK whatever the MCS.
	const shortBurst = 103
	switch {
	case !t.Sweep:
		return nil
	case t.Transmitter.MCS != "" && !t.file.Has("mcs"):
		return cli.BadFlag("mcs", "--sweep sends every MCS: leave it out, or use --test-pattern for one")
	case t.Transmitter.AirFormat == 1:
		return cli.BadFlag("air-format", "--sweep needs air format 2: leave it out")
	case !t.flags.Changed("packet-size"):
		t.PacketSize = sweep.PacketSize(t.Radio.Profile)
	case t.PacketSize <= shortBurst:
		env.Log.Warn().Msg("such short packets fill a block or two at any MCS, so the sweep will hardly tell them apart: raise --packet-size")
	}
	t.Transmitter.AirFormat = 2
	if t.Radio.Kind == device.Sim && slices.Contains(modem.Profiles(), t.profile) && t.Radio.Profile.Antennas() == 1 && len(t.settings) == 0 {
		return t.hearAll()
	}
	return nil
}

// hearAll lets the simulated receiver follow a sweep.
func (t *Transmit) hearAll() (err error) {
	t.Receiver.Profile, err = modem.LoadProfile(modem.AutoProfile)
	return err
}

// checkPayload refuses the flags that belong to another payload than the chosen one.
func (t *Transmit) checkPayload() error {
	switch {
	case t.In == "" && len(t.InExtra) > 0:
		return cli.BadFlag("in-extra", "it goes with --in, not with --send or --test-pattern")
	case t.Packets != 0 && !t.TestPattern && !t.file.Has("packets"):
		return cli.BadFlag("packets", "it is the length of a test pattern: add --test-pattern")
	case t.flags.Changed("repair") && t.Send == nil && !t.file.Has("repair"):
		return cli.BadFlag("repair", "only a file can be repaired: add --send")
	}
	return nil
}

// MaxDatagram is the size above which a datagram is refused.
func (t *Transmit) MaxDatagram() int {
	if t.flags.Changed("packet-size") {
		return t.PacketSize
	}
	return modem.MaxPacket
}

func (t *Transmit) warnOfIdleDelay(env *cli.Env) {
	isUDP := func(name string) bool { _, is, _ := port.UDPAddress(name); return is }
	if t.MaxDelay > 0 && !isUDP(t.In) && !slices.ContainsFunc(t.InExtra, isUDP) {
		env.Log.Warn().Msg("--max-delay has no effect without a udp:// input: nothing else is ever dropped")
	}
}

// parseRepair rounds up, to give no less protection than was asked for.
func parseRepair(text string) (int, error) {
	percent, err := cli.ParseNumber(text, "%", 0, transfer.MaxRepair)
	return int(math.Ceil(percent)), err
}

func (t *Transmit) checkStreams() error {
	if len(t.InExtra) == 0 {
		return nil
	}
	n, err := t.extraStreams(t.Transmitter.MCS)
	if err == nil && len(t.InExtra) > n {
		err = cli.BadFlag("in-extra", "profile %s at %s carries %d extra streams, not %d: use --profile hierarchical, with 16qam for one or 64qam for two",
			t.profile, cmp.Or(t.Transmitter.MCS, t.Radio.Profile.DefaultMCS()), n, len(t.InExtra))
	}
	return err
}

func (t *Transmit) checkSink(env *cli.Env) error {
	switch target := t.Radio.Target; {
	case t.Radio.Kind != device.File:
	case port.IsStdout(target):
		if cli.IsTerminal(env.Stdout) && !t.CheckOnly {
			return cli.BadFlag("radio", "IQ samples do not suit a terminal: redirect standard output to a file or a pipe")
		}
	case t.TestPattern && t.Packets == 0 && t.Duration == 0:
		if stat, err := os.Stat(target); err != nil || stat.Mode().IsRegular() {
			return cli.BadFlag(t.patternFlag(), "it never ends, and would fill the disk: add --packets or --duration")
		}
	}
	return nil
}

func (t *Transmit) patternFlag() string {
	if t.Sweep {
		return "sweep"
	}
	return "test-pattern"
}

func (t *Transmit) checkFiles() error {
	payloads := slices.Concat(uses("in", t.In), uses("in-extra", t.InExtra...), t.sentFiles())
	f := t.files()
	f.inputs = append(f.inputs, payloads...)
	if t.Radio.Kind == device.File {
		f.outputs = uses("radio", t.Radio.Target)
	}
	return cmp.Or(f.check(), checkReadable(payloads))
}
