package endtoend

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/lab/experiment"
	"github.com/ofdmlink/ofdmlink/internal/lab/measured"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// stages are the options that replace a key of the profile.
var stages = []experiment.Option{
	{Name: "timing", Usage: "the fine timing `method`, in place of the profile's"},
	{Name: "cfo", Usage: "the fine carrier offset `method`, in place of the profile's"},
	{Name: "estimator", Usage: "the `method` that estimates the channel from pilots, in place of the profile's"},
	{Name: "refine", Usage: "the `method` that refines that estimate, in place of the profile's"},
	{Name: "detector", Usage: "the detection `method`, in place of the profile's"},
}

// PER is the packet error rate of the whole link against Eb/N0. A trial is a
// packet. Each batch has a new receiver and channel, and so on the cheap
// channel a crystal error of its own.
func PER() experiment.Experiment {
	var channels []experiment.Series
	for _, name := range sim.Presets() {
		if name != "ideal" { // with noise added, the name would mislead
			usual := slices.Contains([]string{"awgn", "urban", "cheap"}, name)
			channels = append(channels, experiment.Series{Name: name, Optional: !usual})
		}
	}
	return experiment.Experiment{
		Name:   "link-per",
		Title:  "Packet error rate of the whole link",
		Setup:  "The packet size is in bytes. Each curve is a channel of the simulator, and the receiver is told nothing.",
		X:      experiment.Axis{Label: "Eb/N0 (dB)"},
		Y:      experiment.Axis{Label: "Packet error rate", Log: true},
		Series: channels,
		Full:   experiment.Plan{X: experiment.Steps(1, 0.25, 7), Trials: 2000, Errors: 100},
		Quick:  experiment.Plan{X: experiment.Steps(1, 1, 7), Trials: 100, Errors: 20},
		CheckX: experiment.Between(-50, 200),
		Batch:  25,
		Options: append([]experiment.Option{
			{Name: "profile", Default: modem.Profiles()[0], Usage: "a built-in `profile` or a TOML file"},
			{Name: "mcs", Usage: "the modulation and code `rate`, in place of the profile's", Implied: defaultMCS},
			{Name: "packet-size", Default: strconv.Itoa(defaultPacketSize), Usage: "`bytes` in a packet"},
			{Name: "ppm", Usage: "a fixed carrier and clock error in `ppm`, in place of the channel's"},
			{Name: "impulses", Usage: measured.FileUsage},
			{Name: "impulse-rate", Usage: measured.RateUsage},
			{Name: "set", Usage: "change a key of the profile, as `KEY=VALUE`; repeatable", Repeatable: true},
		}, stages...),
		NewWorker: newPERWorker,
	}
}

func newPERWorker(options map[string]string) (experiment.Worker, error) {
	l, err := linkOf(options)
	if err != nil {
		return nil, err
	}
	channels, err := channelsOf(options["ppm"])
	if err != nil {
		return nil, err
	}
	impulses, err := measured.Load(options["impulses"], options["impulse-rate"])
	if err != nil {
		return nil, err
	}
	if _, err := sim.New(sim.Config{Bandwidth: l.config.Profile.Rate(), Impulses: impulses}); err != nil {
		return nil, err
	}
	return func(t *experiment.Trial) error {
		channel := channels[t.Series[0]]
		// Responses in their order would be alike, and the intervals take the packets to be independent.
		channel.Impulses, channel.ShuffleImpulses = impulses, true
		channel.Seed, channel.SNR = t.Rand.Uint64(), l.SNR(t.X[0])
		report, err := l.Run(context.Background(), channel, t.Size)
		if err != nil {
			return err
		}
		t.Count(t.Series[0], t.X[0], report.Lost(), report.Sent)
		return nil
	}, nil
}

func defaultMCS(options map[string]string) string {
	profile, err := profileOf(options)
	if err != nil {
		return "" // the worker reports it
	}
	return profile.DefaultMCS()
}

func profileOf(options map[string]string) (*modem.Profile, error) {
	var settings []modem.Setting
	for text := range strings.FieldsFuncSeq(options["set"], func(r rune) bool { return r == ',' }) {
		key, value, ok := strings.Cut(text, "=")
		if !ok {
			return nil, fmt.Errorf("--set: %q is not KEY=VALUE, such as iterations=8", text)
		}
		settings = append(settings, modem.Setting{Key: strings.TrimSpace(key), Value: strings.TrimSpace(value)})
	}
	for _, stage := range stages {
		if method := options[stage.Name]; method != "" {
			settings = append(settings, modem.Setting{Key: stage.Name, Value: method})
		}
	}
	return modem.LoadProfile(options["profile"], settings...)
}

func linkOf(options map[string]string) (*Link, error) {
	profile, err := profileOf(options)
	if err != nil {
		return nil, err
	}
	size, err := si.Parse(options["packet-size"])
	if err != nil || size < 1 || size > modem.MaxPacket || size != float64(int(size)) {
		return nil, fmt.Errorf("--packet-size is %q: it must be a whole number from 1 to %d", options["packet-size"], modem.MaxPacket)
	}
	return New(Config{Profile: profile, MCS: options["mcs"], PacketSize: int(size)})
}

// channelsOf returns the presets by name, with their crystal fixed unless ppm is empty.
func channelsOf(ppm string) (map[string]sim.Config, error) {
	channels := map[string]sim.Config{}
	for _, name := range sim.Presets() {
		channel, err := sim.Preset(name)
		if err != nil {
			return nil, err
		}
		if ppm != "" {
			fixed, err := si.Parse(ppm)
			if err != nil {
				return nil, fmt.Errorf("--ppm: %w", err)
			}
			channel.SetPPM(fixed)
			if _, err := sim.New(channel); err != nil {
				return nil, err
			}
		}
		channels[name] = channel
	}
	return channels, nil
}
