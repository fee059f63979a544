package simcmd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/app/air"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// maxAirDelay bounds --latency and --turnaround, and with them the samples in flight.
const maxAirDelay = time.Second

// airServer is the air command.
type airServer struct {
	env         *cli.Env
	impairments *impairments
	config      air.Config
	path        string
	profile     string
	frequency   float64
	fades, cuts []string
	duration    time.Duration
}

func airCommand(env *cli.Env) *cobra.Command {
	a := &airServer{env: env, config: air.Config{Latency: air.DefaultLatency, Turnaround: air.DefaultTurnaround, Notify: env.Notify}}
	cmd := &cobra.Command{
		Use:   "air --listen PATH",
		Short: "Run one stretch of air in real time, for any number of stations",
		Long: `Run one stretch of air in real time on a Unix socket. Stations join it with --radio air:PATH.
Each hears the sum of the others through the channel, each pair with its own draw, and is deaf while it sends.
--snr is that of an unboosted burst. Times in the schedule count from the start of the air.`,
		Example: `  ofdmsim air --listen /tmp/air --channel cheap --snr 12
  ofdmsim air --listen /tmp/air --snr 25 --fade 5s:3s:20 --cut 15s:10s --every 30s
  ofdmlink --radio air:/tmp/air --station ALICE < f`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return a.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&a.path, "listen", "", "the `path` of the socket")
	a.impairments = addImpairments(flags)
	flags.Lookup("signal-rms").Usage = "the `RMS` of the bursts that --snr refers to (default 0.25, an unboosted burst's)"
	flags.StringVar(&a.profile, "profile", modem.Profiles()[0], "refer --snr to this `profile`'s rate")
	flags.Var(cli.Number(&a.frequency, "", 1, 1e12), "freq", "carrier in `Hz` of the stations that give none (default 915M)")
	flags.Var(cli.Duration(&a.config.Latency), "latency", "the `time` between a program and its antenna, each way")
	flags.Var(cli.Duration(&a.config.Turnaround), "turnaround", "the `time` that a station takes to switch between receiving and sending")
	flags.StringArrayVar(&a.fades, "fade", nil, "weaken every signal, as `START:LENGTH:DB`; repeatable")
	flags.StringArrayVar(&a.cuts, "cut", nil, "let nothing through, as `START:LENGTH`; repeatable")
	flags.Var(cli.Duration(&a.config.Schedule.Period), "every", "repeat the fades and cuts after this `time`")
	flags.Var(cli.Duration(&a.duration), "duration", "stop after this `time`")
	return cmd
}

func (a *airServer) run(ctx context.Context) error {
	if err := a.resolve(); err != nil {
		return err
	}
	ln, err := air.Listen(a.path)
	if err != nil {
		return cli.Failed(&cli.FlagError{Flag: "listen", Err: err})
	}
	if a.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, a.duration)
		defer cancel()
	}
	a.env.Log.Info().Str("radio", "air:"+a.path).Str("channel", a.impairments.preset).Msg("the air is ready")
	return cli.Failed(air.NewServer(a.config).Serve(ctx, ln))
}

func (a *airServer) resolve() (err error) {
	if err := air.CheckPath(a.path); err != nil {
		return &cli.FlagError{Flag: "listen", Err: err}
	}
	if max(a.config.Latency, a.config.Turnaround) > maxAirDelay {
		return fmt.Errorf("--latency and --turnaround are at most %v", maxAirDelay)
	}
	fades, fadeErr := parseFades("fade", a.fades)
	cuts, cutErr := parseFades("cut", a.cuts)
	a.config.Schedule.Fades = slices.Concat(fades, cuts)
	a.config.Channel, err = a.channel()
	return errors.Join(err, fadeErr, cutErr)
}

// channel leaves the crystal for each pair to draw, unless a flag has fixed it.
func (a *airServer) channel() (sim.Config, error) {
	cfg, err := a.impairments.config()
	if err != nil {
		return cfg, err
	}
	if !slices.ContainsFunc([]string{"ppm", "clock-ppm", "cfo"}, a.impairments.flags.Changed) {
		preset, _ := sim.Preset(a.impairments.preset) // config has found it
		cfg.CarrierPPM, cfg.ClockPPM, cfg.CrystalPPM = preset.CarrierPPM, preset.ClockPPM, preset.CrystalPPM
	}
	profile, err := modem.LoadProfile(a.profile)
	if err != nil {
		return cfg, &cli.FlagError{Flag: "profile", Err: err}
	}
	cfg.Bandwidth, cfg.Frequency, cfg.Rate = profile.Rate(), a.frequency, max(profile.Rate(), defaultRate)
	_, err = sim.New(cfg)
	return cfg, err
}

// parseFades reads the values of --fade, or those of --cut, which have no depth.
func parseFades(flag string, texts []string) (fades []air.Fade, err error) {
	for _, text := range texts {
		fade := air.Fade{Depth: math.Inf(1)}
		form := "START:LENGTH, such as 15s:10s"
		parsers := []func(string) error{cli.Duration(&fade.Start).Set, cli.Duration(&fade.Length).Set}
		if flag == "fade" {
			form = "START:LENGTH:DB with a depth of 0 to 200 dB, such as 5s:3s:20"
			parsers = append(parsers, cli.Number(&fade.Depth, "dB", 0, 200).Set)
		}
		parts := strings.Split(text, ":")
		if !slices.EqualFunc(parsers, parts, func(parse func(string) error, part string) bool { return parse(part) == nil }) {
			return nil, cli.BadFlag(flag, "%q is not %s", text, form)
		}
		fades = append(fades, fade)
	}
	return fades, nil
}
