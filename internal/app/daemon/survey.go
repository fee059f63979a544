package daemon

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/survey"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// writeReport writes a survey's files, and shows its findings as the summary is shown.
func writeReport(env *cli.Env, s *survey.Survey, dir string) error {
	if err := s.Write(dir); err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	if !env.Console.Terminal() {
		e := env.Log.Info().Str("folder", dir)
		for _, f := range s.Findings() {
			e.Str(strings.ToLower(strings.ReplaceAll(f.Label, " ", "_")), f.Text)
		}
		e.Msg("report")
		return nil
	}
	fmt.Fprintf(env.Console, "report in %s\n", cli.Printable(dir))
	for _, f := range s.Findings() {
		fmt.Fprintf(env.Console, "  %-13s %s\n", f.Label, cli.Printable(f.Text))
	}
	return nil
}

// places tells of each profile and frequency that a receiver finds for itself, once.
type places struct {
	env       *cli.Env
	info      radio.Info
	bandwidth func(profile string) float64
	told      []place
}

type place struct {
	profile string
	cfo     float64
}

func (p *places) note(f *modem.Frame) {
	const most = 100
	known := func(o place) bool { return o.profile == f.Profile && math.Abs(o.cfo-f.CFO) < p.bandwidth(f.Profile)/2 }
	if len(p.told) == most || slices.ContainsFunc(p.told, known) {
		return
	}
	p.told = append(p.told, place{f.Profile, f.CFO})
	e := p.env.Log.Info().Str("profile", f.Profile).Int64("offset", int64(math.Round(p.info.Offset+f.CFO)))
	if p.info.Frequency != 0 {
		e.Int64("freq", int64(math.Round(p.info.Frequency+p.info.Offset+f.CFO)))
	}
	if f.Station != "" {
		e.Str("station", f.Station)
	}
	e.Float64("snr_db", math.Round(f.SNR*10)/10).Float64("seconds", math.Round(float64(f.Sample)/p.info.Rate*1e3)/1e3).Msg("heard a signal")
}

// bandwidths gives that of each of a profile's members by its name.
func bandwidths(p *modem.Profile) func(string) float64 {
	widths := map[string]float64{}
	for _, member := range p.Members() {
		widths[member.Name()] = member.Bandwidth()
	}
	return func(name string) float64 { return widths[name] }
}

// inFrame tells that a burst is arriving, and is likely to be the receiver's own.
func (r *receiver) inFrame() bool {
	s := r.Stats()
	return r.Busy() && s.Detections > s.HeaderFailures+s.Foreign
}
