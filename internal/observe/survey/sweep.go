package survey

import (
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/modem"
)

// sweepLog follows the sweep of one width.
type sweepLog struct {
	survey   *Survey
	schedule sweep.Schedule
	steps    []stepLog // in the schedule's order
	meters   [sweep.Levels]levelMeter
	// autoBoost is true if each MCS is sent with a boost of its own.
	autoBoost bool

	started bool
	station string
	next    uint32 // the number that is due
	// waiting tells that some steps have missed frames that have no row yet.
	waiting bool
}

// stepLog is one mode of the schedule.
type stepLog struct {
	*mode  // nil if the receiver does not decode its profile
	boost  float64
	levels [sweep.Levels]count
	missed [sweep.Levels]int64
}

// levelMeter has the SNR of the frames that were sent at one level.
type levelMeter struct {
	frames int64
	sum    float64 // of the ratios
	recent float64 // in dB, without an automatic boost
}

func newSweepLog(s *Survey, p *modem.Profile) (*sweepLog, error) {
	schedule, err := sweep.New(p)
	l := &sweepLog{survey: s, schedule: schedule, steps: make([]stepLog, len(schedule))}
	for i, m := range schedule {
		l.steps[i].boost = float64(m.Profile.AutoBoost(m.MCS))
		for name, own := range s.profiles {
			if own.Fingerprint() == m.Profile.Fingerprint() {
				l.steps[i].mode = s.mode(name, m.MCS)
			}
		}
	}
	return l, err
}

func (l *sweepLog) add(f *modem.Frame, m *mode) {
	l.survey.book(m, f.SNR, outcome(arrived(f)))
	index, level := l.schedule.Step(f.Seq)
	step := &l.steps[index]
	// The header has only the low bits of the number, so that of a failed frame can be wrong.
	if step.mode != m {
		return
	}
	if f.OK {
		l.autoBoost = sweep.AutoBoosted(f.Data)
	}
	step.levels[level] = step.levels[level].plus(outcome(arrived(f)))
	l.meters[level].add(f.SNR, l.boost(step))
	l.catchUp(f)
	l.next++
}

func (m *levelMeter) add(snr, boost float64) {
	const memory = 8 // frames
	m.frames++
	m.sum += decibel.Power(snr)
	m.recent += (snr - boost - m.recent) / float64(min(m.frames, memory))
}

func (l *sweepLog) boost(step *stepLog) float64 {
	if l.autoBoost {
		return step.boost
	}
	return 0
}

// catchUp books the frames before one that were never detected.
func (l *sweepLog) catchUp(f *modem.Frame) {
	from := f.Seq
	switch {
	case l.started && f.Station == l.station && f.Seq >= l.next:
		from = l.next
	case l.started || int(f.Seq) == f.Skipped: // else it was joined late, which is no loss
		from -= min(uint32(f.Skipped), f.Seq)
	}
	for seq := from; seq < f.Seq; seq++ {
		if index, level := l.schedule.Step(seq); l.steps[index].mode != nil {
			l.steps[index].missed[level]++
			l.waiting = true
		}
	}
	l.started, l.station, l.next = true, f.Station, f.Seq
	if l.waiting && arrived(f) {
		l.bookMissed()
	}
}

// bookMissed gives each missed frame the SNR of those that were heard at its level.
func (l *sweepLog) bookMissed() {
	for i := range l.steps {
		step := &l.steps[i]
		for level, n := range step.missed {
			if n > 0 {
				l.survey.bookUndetected(step.mode, l.expectedSNR(level)+l.boost(step), n)
				step.levels[level].frames += n
				step.missed[level] = 0
			}
		}
	}
	l.waiting = false
}

// expectedSNR goes by the nearest level at or above one whose SNR can be trusted: at
// the limit of detection, only the luckier frames are measured, and roughly.
func (l *sweepLog) expectedSNR(level int) float64 {
	const trusted = 3 // dB
	best := -1
	for i, m := range l.meters {
		if m.frames > 0 && (best < 0 || i <= level && m.recent >= trusted) {
			best = i
		}
	}
	if best < 0 {
		return lowestSNR
	}
	return l.meters[best].recent - float64((level-best)*sweep.LevelStep)
}

// fullSNR is the mean at the full level, in dB. It reports false if no frame had a place in the schedule.
func (l *sweepLog) fullSNR() (float64, bool) {
	for level, m := range l.meters {
		if m.frames > 0 {
			return decibel.Of(m.sum/float64(m.frames)) + float64(level*sweep.LevelStep), true
		}
	}
	return 0, false
}
