package hackrf

import (
	"cmp"
	"sync"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// OpenTransceiver opens one HackRF that receives until a Write, and again after Drain, or
// 250 ms after its last sample. The two directions may differ in frequency, offset, gain,
// amplifier and bias tee. The serial number is that of send.
func OpenTransceiver(send, receive Config) (radio.Transceiver, error) {
	sendInfo, sendErr := CheckSink(send)
	receiveInfo, receiveErr := CheckSource(receive)
	if err := cmp.Or(sendErr, receiveErr); err != nil {
		return nil, err
	}
	if sendInfo.Rate != receiveInfo.Rate || send.PPM != receive.PPM {
		return nil, report.Settingf("%s has one clock: give both directions the same sample rate and crystal error", name)
	}
	d, err := newDialer(&direction{receive, receiveInfo}, &direction{send, sendInfo})
	if err != nil {
		return nil, err
	}
	s := d.sink
	s.queue.resting = true
	return live.OpenTransceiver(d.receiver(), s.queue.interrupt, func(supervisor *live.Supervisor) radio.Sink {
		s.supervisor, s.close = supervisor, sync.OnceValue(s.flush)
		return s
	})
}
