package modem

import "github.com/ofdmlink/ofdmlink/framing"

// sequenceTracker tells lost packets from a transmitter that has restarted.
type sequenceTracker struct {
	live     bool
	rate     float64
	started  bool
	expected uint32
}

// maxWrapLoss is the longest loss that may span the wrap of the sequence
// numbers. Any other step back is a restart.
const maxWrapLoss = 1 << 12

// follow returns how many packets were lost just before f.
func (t *sequenceTracker) follow(f *Frame) (skipped int, restarted bool) {
	ahead := (f.Seq - t.expected) % framing.SeqModulus
	switch {
	case !t.started:
		skipped = t.lostAtStart(f)
	case f.Seq < t.expected && ahead > maxWrapLoss:
		restarted = true
	default:
		skipped = int(ahead)
	}
	t.started, t.expected = true, (f.Seq+1)%framing.SeqModulus
	return skipped, restarted
}

// lostAtStart counts the earlier packets that a recording had room for, at the
// usual gap. Joining a stream late is no loss.
func (t *sequenceTracker) lostAtStart(f *Frame) int {
	const usualGap, slack = 2e-3, 0.997
	if t.live {
		return 0
	}
	period := slack * (float64(f.Samples) + usualGap*t.rate)
	return int(min(float64(f.Seq), float64(f.Sample)/period))
}
