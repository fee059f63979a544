package blind

// stopRule is that of section IV. It watches the mean a posteriori value, which
// ends up constant or going round in a cycle, and keeps its latest four peaks.
type stopRule struct {
	peaks      [4]state // a ring
	recorded   int
	candidates int // the latest peaks that best chooses from
	last       state
	rising     bool
}

// state is a channel estimate with the confidence that the decoder had in it.
type state struct {
	confidence float32
	h          []complex64
}

func (s *state) set(confidence float32, h []complex64) {
	s.confidence, s.h = confidence, append(s.h[:0], h...)
}

type verdict int

const (
	moving verdict = iota
	settled
	cycling
)

func (s *stopRule) reset() {
	s.recorded, s.candidates, s.last.confidence, s.rising = 0, 0, 0, true
}

func alike(a, b float32) bool {
	const tolerance = 2e-3
	return abs(a-b) <= tolerance*b
}

// judge takes the outcome of decoding with h.
func (s *stopRule) judge(confidence float32, h []complex64) (v verdict) {
	if alike(confidence, s.last.confidence) {
		return settled
	}
	if s.rising && confidence < s.last.confidence {
		v = s.recordPeak()
	}
	s.rising = confidence > s.last.confidence
	s.last.set(confidence, h)
	return v
}

func (s *stopRule) peak(age int) *state { return &s.peaks[(s.recorded-1-age)%len(s.peaks)] }

// recordPeak keeps the last state, and tells whether it has been there before.
func (s *stopRule) recordPeak() (v verdict) {
	s.candidates = min(s.recorded+1, len(s.peaks))
	for age := range min(s.recorded, len(s.peaks)) {
		if alike(s.peak(age).confidence, s.last.confidence) {
			s.candidates, v = age+1, cycling
			break
		}
	}
	s.recorded++
	s.peak(0).set(s.last.confidence, s.last.h)
	return v
}

// best returns the channel at the highest peak of the cycle, or else of the
// latest four. It is nil if the present state is better than those.
func (s *stopRule) best() (h []complex64) {
	highest := s.last.confidence
	for age := range s.candidates {
		if p := s.peak(age); p.confidence > highest {
			highest, h = p.confidence, p.h
		}
	}
	return h
}
