package options

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/base/tomlfile"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

// resolve reads the configuration file, and makes the common checks and then the command's own.
func (c *Common) resolve(env *cli.Env, own func() error) (err error) {
	if c.ListRadios {
		return nil
	}
	if c.file, err = cli.LoadConfig(c.config, c.flags, commandWith); err != nil {
		return err
	}
	env.SetLevel(c.level)
	c.Radio.Notify = env.Notify
	for _, check := range []func() error{c.loadProfile, c.fitToWidth, c.checkNames, c.checkStation, own} {
		if err := check(); err != nil {
			if c.CheckOnly { // then every fault is one of configuration
				return errors.New(c.file.Locate(err).Error())
			}
			return c.file.Locate(err)
		}
	}
	c.warnOfEmptyProfile(env)
	if c.CheckOnly {
		env.Log.Info().Msg("the configuration is valid")
	}
	return nil
}

// warnOfEmptyProfile reads the file again, so it leaves a pipe alone.
func (c *Common) warnOfEmptyProfile(env *cli.Env) {
	stat, err := os.Stat(c.profile)
	if err != nil || stat.Mode()&fs.ModeNamedPipe != 0 || slices.Contains(modem.Profiles(), c.profile) || c.profile == modem.AutoProfile {
		return
	}
	if f, err := tomlfile.Read(c.profile); err == nil && len(f.Keys()) == 0 {
		env.Log.Warn().Msgf("the profile %s is empty: it sets no key, so the default profile %s is used", c.profile, modem.Profiles()[0])
	}
}

// commandWith names a command that has a flag.
func commandWith(flag string) string {
	tx, rx, station := &cobra.Command{Use: "ofdmtx"}, &cobra.Command{Use: "ofdmrx"}, &cobra.Command{Use: "ofdmlink"}
	new(Transmit).AddFlags(tx)
	new(Receive).AddFlags(rx)
	new(Link).AddFlags(station)
	for _, cmd := range []*cobra.Command{tx, rx, station} {
		if slices.Contains(cli.Keys(cmd.Flags()), flag) {
			return cmd.Use
		}
	}
	return ""
}

func (c *Common) loadProfile() error {
	if name := strings.ToLower(c.profile); slices.Contains(modem.Profiles(), name) || name == modem.AutoProfile {
		c.profile = name
	}
	var settings []modem.Setting
	var flags []string // that gave each setting
	for _, text := range c.settings {
		key, value, ok := strings.Cut(text, "=")
		if !ok {
			return cli.BadFlag("set", "%q is not KEY=VALUE, such as iterations=8", text)
		}
		settings = append(settings, modem.Setting{Key: strings.TrimSpace(key), Value: strings.TrimSpace(value)})
		flags = append(flags, "set")
	}
	for _, m := range methods {
		// A flag beats the file, also where that names a method and the flag is --set.
		overridden := c.file.Has(m.name) && !c.file.Has("set") &&
			slices.ContainsFunc(settings, func(s modem.Setting) bool { return s.Key == m.name })
		if f := c.flags.Lookup(m.name); f.Changed && !overridden {
			settings, flags = append(settings, modem.Setting{Key: m.name, Value: f.Value.String()}), append(flags, m.name)
		}
	}
	p, err := modem.LoadProfile(c.profile, settings...)
	if err == nil {
		c.changes = settings
		return c.useProfile(p)
	}
	// Blame the first setting from which on the profile stays broken.
	for n := len(settings) - 1; n >= 0; n-- {
		if _, without := modem.LoadProfile(c.profile, settings[:n]...); without == nil {
			return &cli.FlagError{Flag: flags[n], Err: err}
		}
	}
	return &cli.FlagError{Flag: "profile", Err: err}
}

func (c *Common) checkNames() error {
	c.Radio.Channel = strings.ToLower(c.Radio.Channel)
	if _, err := sim.Preset(c.Radio.Channel); err != nil {
		return &cli.FlagError{Flag: "channel", Err: err}
	}
	if err := c.checkMCS(c.Transmitter.MCS); err != nil {
		return err
	}
	if c.Transmitter.LeadIn > 0 {
		if _, err := c.trialTransmitter(modem.TransmitterConfig{LeadIn: c.Transmitter.LeadIn}); err != nil {
			return &cli.FlagError{Flag: "lead-in", Err: err}
		}
	}
	return nil
}

func (c *Common) checkMCS(mcs string) error {
	if all := c.Radio.Profile.MCSs(); mcs != "" && !slices.Contains(all, strings.ToLower(mcs)) {
		return cli.BadFlag("mcs", "profile %s has no MCS %q: use one of %s", c.profile, mcs, strings.Join(all, ", "))
	}
	return nil
}

// trialTransmitter has the chosen profile, and no radio.
func (c *Common) trialTransmitter(config modem.TransmitterConfig) (*modem.Transmitter, error) {
	config.Profile = c.Radio.Profile
	return modem.NewTransmitter(unopened{Rate: config.Profile.Rate(), Channels: config.Profile.Antennas()}, config)
}

// extraStreams is how many streams the transmitter can add to the base stream.
func (c *Common) extraStreams(mcs string) (int, error) {
	t, err := c.trialTransmitter(modem.TransmitterConfig{MCS: mcs})
	if err != nil {
		return 0, err
	}
	return t.ExtraStreams(), nil
}

// unopened stands in for a sink during the checks.
type unopened radio.Info

func (u unopened) Info() radio.Info      { return radio.Info(u) }
func (unopened) Write([]complex64) error { return errors.ErrUnsupported }
func (unopened) Close() error            { return nil }

func (c *Common) checkRadio(transmit bool) error {
	err := c.Radio.Check(transmit)
	if _, blamed := errors.AsType[*cli.FlagError](err); err != nil && !blamed {
		err = &cli.FlagError{Flag: "radio", Err: err}
	}
	return err
}

// warnIdle tells of the flags that the radio has no use for, among them simOnly
// unless it is the simulator. They are no error, so that --radio can override a file.
func (c *Common) warnIdle(env *cli.Env, simOnly ...string) {
	idle := c.Radio.IdleFlags()
	if c.Radio.Kind != device.Sim {
		idle = append(simOnly, idle...)
	}
	c.warnOf(env, idle, "--radio "+c.Radio.String())
}

func (c *Common) warnOf(env *cli.Env, idle []string, radio string) {
	for _, name := range idle {
		if c.flags.Changed(name) && c.flags.Lookup(name).Value.String() != "false" {
			env.Log.Warn().Msgf("--%s has no effect with %s", name, radio)
		}
	}
}
