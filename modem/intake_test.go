package modem_test

import (
	"context"
	"io"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

// stuckTape is a source whose last read, like one from a terminal, no Close can end.
type stuckTape struct {
	*tape
	freed chan struct{}
}

func (s stuckTape) Read(dst []complex64) (int, error) {
	if len(s.samples) == 0 {
		<-s.freed
		return 0, io.EOF
	}
	return s.tape.Read(dst)
}

func TestAStuckSourceHoldsUpNeitherItsLastFrameNorAStop(t *testing.T) {
	source := stuckTape{newTape(send(randomPackets(1, 100))), make(chan struct{})}
	defer close(source.freed)
	ctx, stop := context.WithCancel(t.Context())
	rx := must(modem.NewReceiver(source, modem.ReceiverConfig{Workers: 2}))
	if err := rx.Run(ctx, func(*modem.Frame) error { stop(); return nil }); err != nil || rx.Stats().Packets != 1 {
		t.Errorf("%v, after %+v", err, rx.Stats())
	}
}
