package modem

import (
	"github.com/ofdmlink/ofdmlink/internal/phy/frontend"
)

const (
	// Against a burst's power, less than faintInterference may be the burst's own
	// peaks, and from strongInterference on it explains a failure.
	faintInterference  = 0.02
	strongInterference = 0.1
)

// interference returns what was cut out of the lane's first antenna between two indices.
func (l *lane) interference(from, to int64) frontend.Interference {
	return l.excisors[0].Between(from-l.opened, to-l.opened)
}

// noteInterference tells a job, which has its samples, what was cut out of them.
func (a *acquisition) noteInterference(j *job, l *lane, p *pendingFrame) {
	cut := l.interference(p.sync.Start, p.to)
	j.frame.Interference, j.frame.InterferenceOffset, j.burst.Interfered = 0, 0, false
	if cut.Power == 0 {
		return
	}
	if ratio := float64(cut.Power) / (meanPower(j.burst.Samples[0]) + 1e-30); ratio >= faintInterference {
		j.frame.Interference, j.burst.Interfered = ratio, true
		j.frame.InterferenceOffset = (l.centre + float64(cut.Frequency)) * a.profile.Rate()
	}
}

// reportInterference needs the input's level in s. A search has no lasting channel to report on.
func (a *acquisition) reportInterference(s *ReceiverStats) {
	if a.lookout != nil {
		return
	}
	l := a.lanes[0]
	now := l.window(0).End()
	cut := l.interference(max(now-int64(meterSeconds*a.profile.Rate()), 0), now)
	s.Interference, s.InterferenceOffset = 0, 0
	if share := float64(cut.Power) / (a.front.power + 1e-30); share >= faintInterference {
		s.Interference, s.InterferenceOffset = min(share, 1), float64(cut.Frequency)*a.profile.Rate()
	}
}

func (s *ReceiverStats) countInterference(f *Frame) {
	if f.Interference >= strongInterference {
		s.Interfered++
		if !f.OK && f.Rejected == NotRejected {
			s.InterferedFailures++
		}
	}
}
