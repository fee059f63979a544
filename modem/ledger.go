package modem

import "github.com/ofdmlink/ofdmlink/framing"

// ledger counts frames and lost packets, in all and for each station. Its
// methods need the receiver's lock, and report whether the frame is wanted.
type ledger struct {
	stats    *ReceiverStats
	stations *stations
	keyed    bool
	heard    heardTime
	// dropped counts the frames that were dropped for lack of time, and so are
	// missing already, until their gaps show in the numbers.
	dropped int
}

// bookIntact takes a frame whose name and number can be believed.
func (l *ledger) bookIntact(f *Frame, s *station, packets [][]byte) (wanted bool) {
	numbered := len(packets)
	if f.Rejected != NotRejected && f.Kind != KindIdentification {
		numbered = 1
	}
	l.follow(f, s, numbered)
	// Encrypted content hides how many packets shared the burst.
	s.started = s.started && f.Rejected == NotRejected
	var bytes int64
	for _, p := range packets {
		bytes += int64(len(p))
	}
	s.Packets, s.Bytes = s.Packets+int64(len(packets)), s.Bytes+bytes
	s.Sample, s.SNR, s.CFO, s.MCS = f.Sample, f.SNR, f.CFO, f.MCS
	if f.Rejected != NotRejected {
		return l.bookRejected(f, s)
	}
	if !l.count(f, s) {
		return false
	}
	l.stats.Packets += int64(len(packets))
	l.stats.Bytes += bytes
	return true
}

// bookRejected changes nothing about the station, which may be nil.
func (l *ledger) bookRejected(f *Frame, s *station) (wanted bool) {
	if !l.count(f, s) {
		return false
	}
	switch f.Rejected {
	case Unprotected:
		l.stats.Unprotected++
	case Forged:
		l.stats.Forged++
	case Replayed:
		l.stats.Replayed++
	case Encrypted:
		l.stats.Encrypted++
	}
	return true
}

// bookDamaged takes a frame that failed its CRC.
func (l *ledger) bookDamaged(f *Frame, s *station) (wanted bool) {
	if f.Kind == KindIdentification {
		return false
	}
	s.CRCFailures++
	if l.keyed {
		s.unconfirmed++
	} else {
		guessed := f.AirFormat != framing.Version1 && f.Seq >= framing.SeqLap && (!s.started || s.lapUnknown)
		l.follow(f, s, 1)
		l.lose(s, 1)
		s.lapUnknown = guessed
	}
	if !l.count(f, s) {
		return false
	}
	l.stats.CRCFailures++
	return true
}

func (l *ledger) count(f *Frame, s *station) (wanted bool) {
	switch {
	case !l.stations.wanted(s):
		l.stats.Ignored++
		return false
	case f.Kind == KindIdentification && f.Rejected == NotRejected:
		l.stats.Identifications++
	default:
		l.stats.Frames++
		l.stats.countInterference(f)
	}
	return true
}

// follow moves a station's sequence on, and counts the packets before f that never came.
func (l *ledger) follow(f *Frame, s *station, packets int) {
	first := !s.started
	step := s.follow(f.Seq, packets, s.tag == 0)
	lost := step.skipped
	switch {
	case first && s.MCS == "":
		lost = min(l.heard.lostBefore(f)+s.unconfirmed, int(f.Seq))
	case step.restarted:
		lost = s.unconfirmed
	}
	if s.tag == 0 && len(l.stations.named) == 0 {
		lost = max(lost, l.dropped) // they can be no one else's
	}
	f.Skipped, s.unconfirmed = max(lost-s.unconfirmed, 0), 0
	l.lose(s, lost)
	if step.restarted {
		s.Restarts++
	}
	if !l.stations.wanted(s) {
		return
	}
	counted := min(l.dropped, lost)
	l.dropped -= counted
	l.stats.Missing -= int64(counted)
	if step.restarted {
		l.stats.Restarts++
	}
	if step.switched {
		l.stats.Switches++
	}
}

func (l *ledger) lose(s *station, packets int) {
	s.Missing += int64(packets)
	if l.stations.wanted(s) {
		l.stats.Missing += int64(packets)
	}
}
