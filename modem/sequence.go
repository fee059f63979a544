package modem

import "github.com/ofdmlink/ofdmlink/framing"

// sequence follows one station's packet numbers, and tells lost packets from a restart.
type sequence struct {
	started  bool
	expected uint32
	// lapUnknown is set while only headers have been read, which lack the numbers' high bits.
	lapUnknown bool
	// other is what was expected before the last leap, if there was one. Numbers
	// that go on from there come from a second transmitter.
	other            uint32
	hasOther, paired bool
}

// step is what a packet's number says about those before it.
type step struct {
	skipped   int
	restarted bool
	// switched reports that the packet follows on an earlier one, and not on the last.
	switched bool
}

const (
	// maxWrapLoss is the longest loss that may span the wrap of the sequence
	// numbers. Any other step back is a restart.
	maxWrapLoss = 1 << 12
	// nearby is the longest loss after which a second transmitter is still recognised.
	nearby = 8
)

func ahead(seq, of uint32) uint32 { return (seq - of) % framing.SeqModulus }

// follow takes the number of a burst's first packet, and how many it has. Only
// transmitters without a name can share a sequence.
func (q *sequence) follow(seq uint32, packets int, nameless bool) (s step) {
	if q.lapUnknown && seq >= framing.SeqLap {
		q.expected = seq - (seq-q.expected)%framing.SeqLap
	}
	gap := ahead(seq, q.expected)
	back := seq < q.expected && gap > maxWrapLoss
	switch {
	case !q.started || gap == 0:
	case nameless && q.resumes(seq, gap, back):
		s = step{skipped: int(ahead(seq, q.other)), switched: true}
		q.other, q.paired = q.expected, true
	case back:
		s.restarted = true
		q.other, q.hasOther, q.paired = q.expected, true, false
	default:
		s.skipped = int(gap)
		if !q.paired {
			q.other, q.hasOther = q.expected, true
		}
	}
	q.started, q.lapUnknown, q.expected = true, false, (seq+uint32(packets))%framing.SeqModulus
	return s
}

// resumes reports whether seq is better explained by the other transmitter. A
// short step forward stays a loss until the two are known to take turns.
func (q *sequence) resumes(seq, gap uint32, back bool) bool {
	lost := ahead(seq, q.other)
	if q.paired {
		return lost < gap && (seq >= q.other || lost <= maxWrapLoss)
	}
	return q.hasOther && (back && lost <= nearby || lost == 0 && gap > nearby)
}

// complete is the likeliest whole number of a packet of which only the header of format 2 was read.
func (q *sequence) complete(partial uint32) uint32 {
	if partial < framing.SeqLap || !q.started {
		return partial
	}
	from := max(q.expected, framing.SeqLap)
	return (from + (partial-from)%framing.SeqLap) % framing.SeqModulus
}

// heardTime is the part of a recording that its frames have filled, at the usual gap.
type heardTime struct {
	live    bool
	rate    float64
	samples float64
}

func (t *heardTime) period(f *Frame) float64 {
	const usualGap, slack = 2e-3, 0.997
	return slack * (float64(f.Samples) + usualGap*t.rate)
}

func (t *heardTime) add(f *Frame) { t.samples += t.period(f) }

// lostBefore counts the packets before a station's first that a recording had
// room for. Joining a stream late is no loss.
func (t *heardTime) lostBefore(f *Frame) int {
	if t.live {
		return 0
	}
	return int(min(float64(f.Seq), max(float64(f.Sample)-t.samples, 0)/t.period(f)))
}
