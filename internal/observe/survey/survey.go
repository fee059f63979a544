// Package survey sums up a link from its frames: packet errors against SNR, the
// delay profile, the crystals' offset, and the mode to use. Its memory does not grow with time.
package survey

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// A row's SNR is held between these, in dB.
const lowestSNR, highestSNR = -50, 99

// Survey collects frames. It is for one goroutine.
type Survey struct {
	info     radio.Info
	profiles map[string]*modem.Profile // that the receiver decodes
	modes    map[modeName]*mode
	sweeps   map[float64]*sweepLog // by the profiles' rate
	delays   map[float64]*delayProfile
	offsets  offsetHistory

	latest     *sweepLog // that of the latest frame, or nil if it was of no sweep
	lastSNR    float64   // of the latest frame of no sweep
	total      count
	undetected int64
	receiver   modem.ReceiverStats
}

type modeName struct{ profile, mcs string }

// mode is what is known of one profile at one MCS.
type mode struct {
	modeName
	rows map[int]count // by SNR
	// The latest frame's size, and its payload bits per second of burst:
	bytes   int
	bitRate float64
}

// count is some frames that were sent.
type count struct{ frames, ok int64 }

func (c count) plus(o count) count { return count{c.frames + o.frames, c.ok + o.ok} }

func (c count) share() float64 { return float64(c.ok) / float64(c.frames) }

func outcome(ok bool) count {
	if ok {
		return count{1, 1}
	}
	return count{1, 0}
}

// New is for a receiver with a profile, which may be automatic, on a stream.
func New(p *modem.Profile, info radio.Info) *Survey {
	s := &Survey{
		info: info, profiles: map[string]*modem.Profile{}, modes: map[modeName]*mode{},
		sweeps: map[float64]*sweepLog{}, delays: map[float64]*delayProfile{},
	}
	for _, member := range p.Members() {
		s.profiles[member.Name()] = member
	}
	return s
}

// SetStats takes the receiver's final counts, which show whether losses were the computer's fault.
func (s *Survey) SetStats(stats modem.ReceiverStats) { s.receiver = stats }

// Add takes the receiver's next frame, which should have its Paths.
func (s *Survey) Add(f *modem.Frame) error {
	if f.Index > 0 {
		return nil
	}
	p := s.profiles[f.Profile]
	if f.Kind == modem.KindIdentification { // its number shows what the end of a sweep lost
		if s.latest != nil {
			s.latest.catchUp(f)
		}
		return nil
	}
	s.addChannel(f, p)
	m := s.mode(f.Profile, f.MCS)
	m.bytes, m.bitRate = f.Length, 8*float64(f.Length)*s.info.Rate/float64(f.Samples)
	if f.Kind != modem.KindSweep {
		s.addTraffic(f, m)
		return nil
	}
	if s.sweeps[p.Rate()] == nil {
		log, err := newSweepLog(s, p)
		if err != nil {
			return err
		}
		s.sweeps[p.Rate()] = log
	}
	s.latest = s.sweeps[p.Rate()]
	s.latest.add(f, m)
	return nil
}

// arrived tells whether a frame passed its CRC. What a key then makes of it is not the channel's doing.
func arrived(f *modem.Frame) bool { return f.OK || f.Rejected != modem.NotRejected }

func (s *Survey) addChannel(f *modem.Frame, p *modem.Profile) {
	if s.delays[p.Rate()] == nil {
		s.delays[p.Rate()] = newDelayProfile(p)
	}
	// Strong frames show the most, up to the depth that paths are measured to.
	weight := decibel.Power(min(f.SNR, 30))
	s.delays[p.Rate()].add(f.Paths, weight)
	if arrived(f) {
		s.offsets.add(float64(f.Sample)/s.info.Rate, f, weight)
	}
}

// addTraffic takes the packets that gave no frame to have been like their neighbours.
func (s *Survey) addTraffic(f *modem.Frame, m *mode) {
	if s.total.frames == 0 {
		s.lastSNR = f.SNR
	}
	s.bookUndetected(m, (s.lastSNR+f.SNR)/2, int64(f.Skipped))
	s.book(m, f.SNR, outcome(arrived(f)))
	s.latest, s.lastSNR = nil, f.SNR
}

func (s *Survey) mode(profile, mcs string) *mode {
	name := modeName{profile, mcs}
	if s.modes[name] == nil {
		s.modes[name] = &mode{modeName: name, rows: map[int]count{}}
	}
	return s.modes[name]
}

func (s *Survey) book(m *mode, snr float64, c count) {
	row := int(math.Round(min(max(snr, lowestSNR), highestSNR)))
	m.rows[row], s.total = m.rows[row].plus(c), s.total.plus(c)
}

func (s *Survey) bookUndetected(m *mode, snr float64, frames int64) {
	if frames > 0 {
		s.book(m, snr, count{frames: frames})
		s.undetected += frames
	}
}
