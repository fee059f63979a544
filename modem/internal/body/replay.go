package body

// MaxSessions is the number of sessions that a History remembers.
const MaxSessions = 1 << 16

// History tells new bursts from replayed ones. The zero value has heard nothing.
type History struct {
	// Sessions move to recent when they are heard. When that is full it becomes
	// older, so a session is forgotten only after MaxSessions others were heard.
	recent, older map[uint64]uint32
}

// Admit notes the stamp of an authentic burst, and reports whether it is later
// than all others of its session. The air keeps bursts in order, so one that
// comes late was recorded.
func (h *History) Admit(s Stamp) bool {
	last, known := h.recent[s.Session]
	if !known {
		last, known = h.older[s.Session]
	}
	if known && s.Burst <= last {
		return false
	}
	if h.recent == nil || len(h.recent) == MaxSessions {
		h.older, h.recent = h.recent, map[uint64]uint32{}
	}
	h.recent[s.Session] = s.Burst
	return true
}
