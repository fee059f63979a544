// Package options holds the flags of ofdmtx, ofdmrx and ofdmlink, and refuses whatever is
// wrong with them before a radio is opened or a file is written.
package options

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	maxRate    = 20e6
	maxWorkers = 64
	maxGain    = 1000 // each device has a narrower range of its own
)

// Common is what both commands are told. Each has the other's half of the modem
// too, for the simulated radio.
type Common struct {
	Radio       device.Config
	Transmitter modem.TransmitterConfig
	Receiver    modem.ReceiverConfig
	PacketSize  int
	TestPattern bool
	Duration    time.Duration
	// HTTP is the address to serve on, or empty.
	HTTP string
	// CheckOnly asks for nothing but Resolve, and ListRadios for the list alone.
	CheckOnly, ListRadios bool

	// listens is true for the command that may have an automatic profile.
	listens  bool
	flags    *pflag.FlagSet
	config   string
	file     *cli.Config
	profile  string
	settings []string
	changes  []modem.Setting
	keyFile  string
	secret   []byte
	level    zerolog.Level
}

// methods are the flags that set the profile's key of the same name.
var methods = []struct{ name, usage string }{
	{"timing", "the `method` of fine timing"},
	{"cfo", "the `method` of estimating the carrier offset"},
	{"estimator", "the `method` of the first channel estimate"},
	{"refine", "the `method` that refines the channel estimate"},
	{"detector", "the `method` of detecting the symbols"},
}

func (c *Common) addRadio(cmd *cobra.Command, kinds string, parse func(string) (device.Name, error)) {
	c.flags = cmd.Flags()
	f, r := c.flags, &c.Radio
	f.SortFlags = false
	f.Var(cli.Value(&r.Name, parse), "radio", "the `radio`: "+kinds+" (default sim)")
	f.Var(cli.Number(&r.Rate, "", 1, maxRate), "rate", "sample `rate` of the radio or file (default: its own, or the profile's)")
	f.Var(cli.Number(&r.Frequency, "", 1, 1e12), "freq", "the signal's frequency in `Hz`; hardware needs it")
	f.Var(optional(&r.Offset, "", maxRate/2), "offset", "how far above the centre of the stream the signal lies, in `Hz`")
	f.Var(optional(&r.PPM, "ppm", 500), "ppm", "how fast the device's crystal runs, or the simulated transmitter's, in `ppm`")
	f.Var(optional(&r.Gain, "dB", maxGain), "gain", "the device's gain in `dB` (default: automatic to receive, low to transmit)")
	f.BoolVar(&r.Amp, "amp", false, "turn on the HackRF's RF amplifier")
	f.BoolVar(&r.BiasTee, "bias-tee", false, "put DC power on the antenna socket")
	f.BoolVar(&r.Wait, "wait", false, "wait for a device that cannot be opened yet, or for the virtual dongle's first client")
	f.BoolVar(&c.ListRadios, "list-radios", false, "list the attached radios, and exit")
	f.StringVar(&r.Channel, "channel", "awgn", "the simulated `channel`: "+strings.Join(sim.Presets(), ", "))
	f.Var(cli.Value(&r.SNR, parseSNR), "snr", "the simulated signal-to-noise ratio in `dB`, or inf (default 20)")
	f.Var(cli.Seed(&r.Seed), "seed", "the `number` that decides what is random in the simulated channel")
	complete(cmd, "channel", sim.Presets)
}

func (c *Common) addFormat(cmd *cobra.Command) {
	c.flags.Var(cli.Value(&c.Radio.Format, iqfile.ParseFormat), "format", "a file's `format`: cf32, cs16, cs8, cu8, wav, sigmf, ... (default: by name or header; cf32 for -)")
	complete(cmd, "format", func() []string { return []string{"cf32", "cs16", "cs8", "cu8", "wav", "sigmf"} })
}

// addTransmitter and addReceiver put a note before the usage of a half that serves only the simulator.
func (c *Common) addTransmitter(cmd *cobra.Command, note string) {
	f, t := c.flags, &c.Transmitter
	c.PacketSize, t.Gap = 1000, 2*time.Millisecond
	f.Var(cli.Count(&c.PacketSize, 1, modem.MaxPacket), "packet-size", note+"`bytes` in a packet, at most 4096, which ksp-8m and ksp-20m take by default")
	f.StringVar(&t.MCS, "mcs", "", note+"modulation and code `rate`, such as bpsk-1/3 or 64qam-3/4 (default: the profile's, qpsk-1/2)")
	f.Var(cli.Duration(&t.Gap), "gap", note+"the `time` of silence between bursts; ksp-8m and ksp-20m take 10us by default")
	f.Var(cli.Value(&t.DutyCycle, parseDutyCycle), "duty-cycle", note+"the most of any hour to be on air, in `percent`; it lengthens the gaps")
	f.Var(BoostFlag(&t.Boost), "boost", note+"raise the mean power by 0 to 10 `dB` and limit the peaks; auto reaches farthest")
	f.Var(cli.Duration(&t.LeadIn), "lead-in", note+"the `time` of extra signal before each burst, for amplifiers that switch late")
	complete(cmd, "boost", func() []string { return []string{"auto"} })
	c.addStation(note)
	c.completeMCS(cmd)
}

func (c *Common) completeMCS(cmd *cobra.Command, others ...string) {
	complete(cmd, "mcs", func() []string {
		p, err := modem.LoadProfile(c.profile)
		if err != nil {
			return nil
		}
		return slices.Concat(others, p.MCSs())
	})
}

func (c *Common) addReceiver(note string) {
	for _, m := range methods {
		c.flags.String(m.name, "", note+m.usage+" (default: the profile's)")
	}
	c.flags.Var(cli.Value(&c.Receiver.Search, parseSearch), "search", note+"how far from the expected frequency to look, in `Hz`, or all (default 100k; more with a wide profile)")
	c.flags.Var(cli.Count(&c.Receiver.Workers, 0, maxWorkers), "workers", note+"the `number` of frames decoded at once (default: one per core, up to 4)")
}

func (c *Common) addOperation(cmd *cobra.Command) {
	f := c.flags
	c.level = zerolog.InfoLevel
	profiles := modem.Profiles()
	if c.listens {
		profiles = append(profiles, modem.AutoProfile)
	}
	f.StringVar(&c.profile, "profile", profiles[0], "the waveform's `profile`: a TOML file, or "+strings.Join(profiles, ", "))
	f.StringArrayVar(&c.settings, "set", nil, "change a key of the profile, as `KEY=VALUE`; repeatable")
	f.Var(cli.Duration(&c.Duration), "duration", "stop cleanly after this `time`")
	f.Var(cli.Value(&c.HTTP, parseHTTP), "http", "serve the dashboard, /metrics and /healthz at this `address`; a bare port is on loopback")
	f.Var(cli.Value(&c.level, parseLevel), "log-level", "the least `level` to log: "+strings.Join(levels, ", "))
	f.StringVar(&c.config, "config", "", "a TOML `file` with any of these flags as keys; flags win")
	f.BoolVar(&c.CheckOnly, "check-config", false, "check the flags and the file, and exit")
	complete(cmd, "profile", func() []string { return profiles })
	complete(cmd, "log-level", func() []string { return levels })
}

// complete offers a flag's usual values to shells.
func complete(cmd *cobra.Command, flag string, values func() []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		return values(), cobra.ShellCompDirectiveDefault
	}))
}

// optional is a number from -limit to limit that is nil unless given.
func optional(target **float64, unit string, limit float64) pflag.Value {
	return cli.Value(target, func(text string) (*float64, error) {
		v, err := cli.ParseNumber(text, unit, -limit, limit)
		return &v, err
	})
}

func parseSNR(text string) (*float64, error) {
	if v, err := strconv.ParseFloat(text, 64); err == nil && math.IsInf(v, 1) {
		return &v, nil
	}
	v, err := cli.ParseNumber(text, "dB", -100, 300)
	return &v, err
}

func parseDutyCycle(text string) (share float64, err error) {
	percent, err := cli.ParseNumber(text, "%", 0.001, 100)
	return percent / 100, err
}

// parseHTTP takes an empty text for none, so that a flag can undo a file's key.
func parseHTTP(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	return port.HostPort(strings.TrimPrefix(text, "http://"))
}

var levels = []string{"info", "warn", "error"}

func parseLevel(text string) (zerolog.Level, error) {
	if !slices.Contains(levels, strings.ToLower(text)) {
		return 0, errors.New("use one of " + strings.Join(levels, ", "))
	}
	return zerolog.ParseLevel(strings.ToLower(text))
}
