package status

import (
	"time"

	"github.com/ofdmlink/ofdmlink/internal/cli"
)

// dropLog warns of frames dropped under overload: at once, and then at intervals.
type dropLog struct {
	told int64
	next time.Duration
}

func (d *dropLog) note(env *cli.Env, dropped int64, elapsed time.Duration) {
	const interval = 10 * time.Second
	if dropped > d.told && elapsed >= d.next {
		d.flush(env, dropped)
		d.next = elapsed + interval
	}
}

func (d *dropLog) flush(env *cli.Env, dropped int64) {
	if dropped > d.told {
		env.Log.Warn().Int64("dropped_frames", dropped).Msgf(
			"%s dropped, because this computer cannot keep up: close other programs, lower --rate, or send with a longer --gap", count(dropped-d.told, "frame"))
		d.told = dropped
	}
}

func (r Reception) droppedFrames() int64 { return r.Dropped }
func (l Link) droppedFrames() int64      { return l.Reception.Dropped }

func (t Transmission) droppedFrames() int64 {
	if t.Arrived == nil {
		return 0
	}
	return t.Arrived.Dropped
}
