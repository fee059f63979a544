package survey

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
)

// Finding is one line of a report's summary.
type Finding struct{ Label, Text string }

// Findings sums the survey up. Of several widths, it describes the one with the most frames.
func (s *Survey) Findings() []Finding {
	for _, log := range s.sweeps {
		log.bookMissed()
	}
	if s.total.frames == 0 {
		return []Finding{{"frames", "none was heard"}}
	}
	delays, rate := s.mainDelays()
	findings := []Finding{{"frames", fmt.Sprintf("%d sent, %d arrived, %d failed, %d never detected",
		s.total.frames, s.total.ok, s.total.frames-s.total.ok-s.undetected, s.undetected)}}
	if r := s.receiver; r.Dropped+r.Hurried+r.Overruns > 0 {
		findings = append(findings, Finding{"overload", fmt.Sprintf(
			"dropped %d, hurried %d, overruns %d: some losses are the computer's. Survey a --record file instead", r.Dropped, r.Hurried, r.Overruns)})
	}
	snr, recommended := s.judge(rate)
	findings = append(findings, Finding{"SNR", snr})
	if delays.frames > 0 {
		findings = append(findings, Finding{"delay spread", fmt.Sprintf("%.3f µs RMS", delays.spread()*1e6)})
	}
	return append(append(findings, s.offsetFindings()...), Finding{"recommended", recommended})
}

func (s *Survey) mainDelays() (d *delayProfile, rate float64) {
	rate = slices.MaxFunc(slices.Sorted(maps.Keys(s.delays)), func(a, b float64) int { return cmp.Compare(s.delays[a].frames, s.delays[b].frames) })
	return s.delays[rate], rate
}

// judge describes the SNR of a width, and the mode to use at it.
func (s *Survey) judge(rate float64) (snr, recommended string) {
	profile, rows := s.busiest(rate)
	log := s.sweeps[rate]
	if log == nil {
		var linear mean
		for row, c := range rows {
			linear = linear.plus(weighted(decibel.Power(float64(row)), float64(c.frames)))
		}
		low := quantile(rows, 1-enough)
		return fmt.Sprintf("%.1f dB on average; a tenth of the frames had %.0f dB or less", decibel.Of(linear.value()), low), bySimulation(profile, low)
	}
	full, known := log.fullSNR()
	if !known {
		return "unknown", "nothing: too little of the sweep was heard"
	}
	snr = fmt.Sprintf("%.1f dB at the sweep's full level", full)
	if a, ok := log.advise(); ok {
		return snr, fmt.Sprintf("%s (%s in a burst; %d of %d frames arrived, at levels down to -%d dB)",
			a.flags(), formatBitRate(a.bitRate), a.evidence.ok, a.evidence.frames, a.depth)
	}
	return snr, "nothing: no mode was shown to be reliable. Sweep for longer, or raise the signal"
}

func formatBitRate(rate float64) string {
	if rate < 1e6 {
		return fmt.Sprintf("%.1f kbit/s", rate/1e3)
	}
	return fmt.Sprintf("%.2f Mbit/s", rate/1e6)
}

func (n modeName) flags() string { return fmt.Sprintf("--profile %s --mcs %s", n.profile, n.mcs) }

func bySimulation(profile string, snr float64) string {
	if a, ok := adviseBySimulation(profile, snr); ok {
		return a.flags() + " (by the simulated curves; ofdmtx --sweep measures it)"
	}
	return "nothing: no simulated curve has a margin at this SNR; ofdmtx --sweep measures each MCS"
}

// busiest returns a width's profile with the most frames, and the rows of all its MCSs together.
func (s *Survey) busiest(rate float64) (profile string, rows map[int]count) {
	var most int64
	for _, modes := range s.byProfile() {
		own, frames := map[int]count{}, int64(0)
		for _, m := range modes {
			for row, c := range m.rows {
				own[row], frames = own[row].plus(c), frames+c.frames
			}
		}
		if name := modes[0].profile; s.profiles[name].Rate() == rate && frames > most {
			profile, rows, most = name, own, frames
		}
	}
	return profile, rows
}

// byProfile has the modes with frames, in the order of the built-in profiles and then of the MCSs' speed.
func (s *Survey) byProfile() (profiles [][]*mode) {
	speed := func(m *mode) float64 {
		mcs, _ := framing.ParseMCS(m.mcs) // it is a frame's
		return mcs.Efficiency()
	}
	modes := slices.SortedFunc(maps.Values(s.modes), func(a, b *mode) int {
		return cmp.Or(slices.Index(modem.Profiles(), a.profile)-slices.Index(modem.Profiles(), b.profile), cmp.Compare(speed(a), speed(b)), cmp.Compare(b.mcs, a.mcs))
	})
	for _, m := range modes {
		switch last := len(profiles) - 1; {
		case len(m.rows) == 0:
		case last >= 0 && profiles[last][0].profile == m.profile:
			profiles[last] = append(profiles[last], m)
		default:
			profiles = append(profiles, []*mode{m})
		}
	}
	return profiles
}

func (s *Survey) offsetFindings() []Finding {
	carrier, _, all := s.offsets.curves()
	if len(carrier) == 0 {
		return nil
	}
	text := fmt.Sprintf("%+.0f Hz", all.carrier.value())
	if s.info.Frequency != 0 {
		text += fmt.Sprintf(" (%+.2f ppm)", all.carrier.value()/(s.info.Frequency+s.info.Offset)*1e6)
	}
	if first, last := carrier[0], carrier[len(carrier)-1]; len(carrier) > 1 {
		text += fmt.Sprintf(", and moved by %+d Hz in %.1f s", int(math.Round(last.y-first.y)), last.x-first.x)
	}
	return []Finding{{"carrier", text}, {"sample clock", fmt.Sprintf("%+.1f ppm", all.clock.value())}}
}
