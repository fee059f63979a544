package live

import (
	"errors"

	"github.com/ofdmlink/ofdmlink/radio"
)

// transceiver is a radio.Transceiver whose two streams share one supervised Link.
type transceiver struct {
	source sharedSource
	sink   radio.Sink
}

// OpenTransceiver opens a device whose Tuner also sends. It calls lost after each loss, and
// newSink once. Closing that sink must leave the Supervisor open.
func OpenTransceiver(r Receiver, lost func(), newSink func(*Supervisor) radio.Sink) (radio.Transceiver, error) {
	s, err := open(r, lost)
	if err != nil {
		return nil, err
	}
	return &transceiver{sharedSource{s}, newSink(s.supervisor)}, nil
}

// Source returns the received stream.
func (t *transceiver) Source() radio.Source { return t.source }

// Sink returns the stream to send.
func (t *transceiver) Sink() radio.Sink { return t.sink }

// Close sends what is queued, and turns the radio off.
func (t *transceiver) Close() error {
	return errors.Join(t.source.Close(), t.sink.Close(), t.source.supervisor.Close())
}

// sharedSource leaves the device to the sink when it is closed.
type sharedSource struct{ *source }

func (s sharedSource) Close() error {
	s.queue.close()
	s.supervisor.Wake()
	return nil
}
