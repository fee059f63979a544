package simcmd

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/lab/measured"
	"github.com/ofdmlink/ofdmlink/sim"
)

// override is a flag that changes one impairment of a preset.
type override struct {
	name, usage string
	set         func(c *sim.Config, v float64)
}

// overrides apply in this order, whatever their order on the command line.
var overrides = []override{
	{"snr", "signal power within bursts over noise power in the profile's rate, in `dB`, or inf (default 20; ideal has no noise)",
		func(c *sim.Config, v float64) { c.SNR = v }},
	{"signal-rms", "the input's `RMS` within bursts (default: measured on the first burst)",
		func(c *sim.Config, v float64) { c.SignalPower = v * math.Abs(v) }},
	{"ppm", "how fast the transmitter's carrier and clock run, in `ppm`",
		func(c *sim.Config, v float64) { c.SetPPM(v) }},
	{"clock-ppm", "the same for the sample clock alone, in `ppm`",
		func(c *sim.Config, v float64) { c.ClockPPM = v }},
	{"cfo", "carrier offset alone, in `Hz`",
		func(c *sim.Config, v float64) { c.CFO, c.CarrierPPM, c.CFORange = v, 0, 0 }},
	{"drift", "how fast the carrier rises, in `Hz` per second; it turns round every minute",
		func(c *sim.Config, v float64) { c.Drift = v }},
	{"pull", "how far off the carrier begins each burst, in `Hz`", func(c *sim.Config, v float64) { c.Pull = v }},
	{"step", "move the carrier up and back in turn by this many `Hz`, as retuning does", func(c *sim.Config, v float64) { c.Step = v }},
	{"doppler", "greatest Doppler shift of Jakes fading, in `Hz`; 0 holds the paths still in each burst",
		func(c *sim.Config, v float64) { c.Doppler, c.Speed = v, 0 }},
	{"linewidth", "phase noise, as the carrier's width in `Hz`",
		func(c *sim.Config, v float64) { c.Linewidth = v }},
	{"clip", "clip the transmitter this many `dB` above its RMS, or inf",
		func(c *sim.Config, v float64) {
			if c.ClipRatio = amplitude(v); math.IsInf(v, 1) {
				c.ClipRatio = 0
			}
		}},
	{"backoff", "a soft-limiting amplifier that saturates this many `dB` above full scale, or inf",
		func(c *sim.Config, v float64) {
			if c.Saturation = max(amplitude(v), math.SmallestNonzeroFloat32); math.IsInf(v, 1) {
				c.Saturation = 0
			}
		}},
	{"smoothness", "how hard that amplifier limits: the `p` of Rapp's model (default 2)",
		func(c *sim.Config, v float64) { c.Smoothness = v }},
	{"iq-gain", "IQ gain imbalance in `dB`", func(c *sim.Config, v float64) { c.IQGain = v }},
	{"iq-phase", "IQ phase imbalance in `degrees`", func(c *sim.Config, v float64) { c.IQPhase = v }},
	{"dc", "DC against signal and noise, in `dB` (urban has -18), or -inf",
		func(c *sim.Config, v float64) { c.DC = amplitude(v) }},
	{"level", "output `RMS` within bursts; 0 keeps the input's level",
		func(c *sim.Config, v float64) { c.Level = v }},
}

// times are the overrides that take a duration.
var times = []override{
	{"settle", "the `time` constant with which --pull dies away (default 0.5ms)", func(c *sim.Config, v float64) { c.Settle = v }},
	{"step-every", "the `time` between the moves of --step (default 1s)", func(c *sim.Config, v float64) { c.StepEvery = v }},
	{"switch-on", "the `time` of each burst that a late amplifier swallows", func(c *sim.Config, v float64) { c.SwitchOn = v }},
	{"slip-every", "the `time` between bytes that an 8-bit stream gains or loses", func(c *sim.Config, v float64) { c.SlipEvery = v }},
}

func amplitude(dB float64) float64 { return math.Pow(10, dB/20) }

// level is a number with an SI suffix, or an infinity.
type level struct{ si.Value }

func (l *level) Set(text string) error {
	if v, err := strconv.ParseFloat(text, 64); err == nil && math.IsInf(v, 0) {
		l.Value = si.Value(v)
		return nil
	}
	return l.Value.Set(text)
}

// impairments holds the flags that describe a channel.
type impairments struct {
	flags      *pflag.FlagSet
	preset     string
	seed       uint64
	values     []level         // one per override
	durations  []time.Duration // and one for each of times
	bits       int
	paths      string
	rayleigh   bool
	neighbours []string

	impulses, impulseRate string
}

func addImpairments(flags *pflag.FlagSet) *impairments {
	m := &impairments{flags: flags, values: make([]level, len(overrides)), durations: make([]time.Duration, len(times))}
	flags.StringVar(&m.preset, "channel", "awgn", "the `preset`: "+strings.Join(sim.Presets(), ", "))
	flags.Var(cli.Seed(&m.seed), "seed", "the `number` that decides everything that is random")
	for i, o := range overrides {
		flags.Var(&m.values[i], o.name, o.usage)
	}
	for i, o := range times {
		flags.Var(cli.Duration(&m.durations[i]), o.name, o.usage)
	}
	flags.IntVar(&m.bits, "bits", 0, "resolution of the receiver's converter; 0 for none")
	flags.StringVar(&m.paths, "paths", "", "echoes as a `list` of DELAY:dB, such as 0:-6,15us:0")
	flags.BoolVar(&m.rayleigh, "rayleigh", false, "draw the paths anew for each burst (--rayleigh=false fixes them)")
	flags.StringVar(&m.impulses, "impulses", "", measured.FileUsage)
	flags.StringVar(&m.impulseRate, "impulse-rate", "", measured.RateUsage)
	flags.StringArrayVar(&m.neighbours, "neighbour", nil, neighbourUsage)
	return m
}

// config returns the preset with the flags that were given applied to it.
func (m *impairments) config() (sim.Config, error) {
	cfg, err := sim.Preset(m.preset)
	if err != nil {
		return cfg, err
	}
	cfg.Seed = m.seed
	// Drawing the crystal first lets a flag replace only its carrier or clock error.
	drawn, err := sim.New(cfg)
	if err != nil {
		return cfg, err
	}
	crystal := drawn.Truth().ClockPPM
	cfg.CarrierPPM, cfg.ClockPPM, cfg.CrystalPPM = crystal, crystal, 0

	for i, o := range overrides {
		if m.flags.Changed(o.name) {
			o.set(&cfg, float64(m.values[i].Value))
		}
	}
	for i, o := range times {
		if m.flags.Changed(o.name) {
			o.set(&cfg, m.durations[i].Seconds())
		}
	}
	if m.flags.Changed("bits") {
		cfg.Bits = m.bits
	}
	if m.flags.Changed("rayleigh") {
		if cfg.Rayleigh = m.rayleigh; !m.rayleigh && (cfg.Doppler != 0 || cfg.Speed != 0) {
			return cfg, errors.New("moving paths are always Rayleigh: give --doppler 0 with --rayleigh=false")
		}
	}
	if m.flags.Changed("neighbour") {
		if cfg.Neighbours, err = parseNeighbours(m.neighbours); err != nil {
			return cfg, err
		}
	}
	return cfg, m.setEchoes(&cfg)
}

func (m *impairments) setEchoes(cfg *sim.Config) (err error) {
	if m.impulses != "" && slices.ContainsFunc([]string{"paths", "rayleigh", "doppler"}, m.flags.Changed) {
		return errors.New("--impulses takes the place of --paths, --rayleigh and --doppler: leave those out")
	}
	if cfg.Impulses, err = measured.Load(m.impulses, m.impulseRate); err == nil && m.flags.Changed("paths") {
		cfg.Paths, err = parsePaths(m.paths)
	}
	return err
}

func parsePaths(list string) ([]sim.Path, error) {
	var paths []sim.Path
	for item := range strings.SplitSeq(list, ",") {
		delayText, gainText, _ := strings.Cut(strings.TrimSpace(item), ":")
		delay, delayErr := time.ParseDuration(delayText)
		gain, gainErr := si.Parse(gainText)
		if delayErr != nil || gainErr != nil {
			return nil, fmt.Errorf("--paths: %q is not DELAY:dB, such as 2.5us:-6", item)
		}
		paths = append(paths, sim.Path{Delay: delay.Seconds(), Gain: gain})
	}
	return paths, nil
}
