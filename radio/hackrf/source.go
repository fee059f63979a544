package hackrf

import (
	"cmp"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

// transferSamples is the size of the library's buffers.
const transferSamples = 131072

// OpenSource starts to receive. A HackRF that is unplugged or falls silent is
// reopened. The Source is also a radio.GainHolder and a radio.StatusReporter.
func OpenSource(c Config) (radio.Source, error) {
	info, err := CheckSource(c)
	if err != nil {
		return nil, err
	}
	d, err := newDialer(&direction{c, info}, nil)
	if err != nil {
		return nil, err
	}
	return live.Open(d.receiver())
}

func (d *dialer) receiver() live.Receiver {
	device, info := d.device(), d.receive.info
	if fixed := d.receive.fixedStages(); fixed != nil {
		device.Settings.Gain = new(fixed.total())
	}
	return live.Receiver{
		Device: device, Info: info, Convert: vec.FromCS8, FirstGain: firstLNA + firstVGA,
		Latency: time.Duration(2 * transferSamples / info.Rate * float64(time.Second)),
		Dial:    func(feed live.Feed) (live.Tuner, error) { return d.dial(feed) },
	}
}

// receiveGains has one step only if the user has fixed the stages.
func (l *link) receiveGains() []float64 {
	if fixed := l.receive.fixedStages(); fixed != nil {
		return []float64{l.board.actual(*fixed).total()}
	}
	return l.board.gains()
}

func (l *link) SetGain(db float64) error {
	gains := cmp.Or(l.receive.fixedStages(), new(l.board.splitGain(db)))
	return l.lib.failure("set its gain", cmp.Or(l.lib.setLNA(l.dev, gains.lna), l.lib.setVGA(l.dev, gains.vga)))
}
