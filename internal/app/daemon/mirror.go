package daemon

import (
	"errors"
	"fmt"
	"os"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// mirror is the sink of ofdmtx on the simulated radio: a receiver listens at its other end.
type mirror struct {
	radio.Sink
	*receiver
	receiving waiter
	// files rebuilds the files that are sent in a temporary folder, to see if they can be. It may be nil.
	files  *transfer.Receiver
	folder string
}

func newMirror(t *transmission) (*mirror, error) {
	o := t.options
	// Only an endless pattern needs a clock to pace it.
	air, err := o.Radio.OpenSim(o.TestPattern && o.Packets == 0)
	if err != nil {
		return nil, err
	}
	m := &mirror{Sink: air.Sink()}
	if m.receiver, err = newReceiver(t.life, air.Source(), t.monitor.tapSource(air.Source()), o.Receiver); err != nil {
		return nil, err
	}
	if o.Send != nil {
		if err := m.expectFile(); err != nil {
			return nil, err
		}
	}
	t.monitor.showReceiver(m.Receiver, m.snapshot)
	m.receiving = start(func() error {
		return m.Run(t.life.writing, func(f *modem.Frame) error {
			m.measure(f)
			t.monitor.frame(f)
			if m.files != nil && f.OK && f.Kind == modem.KindFile {
				m.files.Add(f.Data)
			}
			return nil
		})
	})
	return m, nil
}

func (m *mirror) expectFile() (err error) {
	if m.folder, err = os.MkdirTemp("", "ofdmtx"); err != nil {
		return err
	}
	if m.files, err = transfer.NewReceiver(transfer.ReceiverConfig{Dir: m.folder, Patience: m.life.writing}); err != nil {
		return errors.Join(err, os.Remove(m.folder))
	}
	return nil
}

// Close waits until the receiver has had everything.
func (m *mirror) Close() error {
	err := m.Sink.Close()
	finished, receiveErr := m.receiving(m.life.closing)
	if m.files != nil && finished {
		m.files.Close()
	}
	return errors.Join(err, receiveErr, os.RemoveAll(m.folder))
}

func (m *mirror) snapshot() status.Reception {
	s := m.receiver.snapshot()
	if m.files != nil {
		s.Files = m.files.Stats()
	}
	return s
}

func (m *mirror) verdict(final status.Reception, sent *transfer.Batch) error {
	switch {
	case m.files != nil && final.Files.Saved+final.Files.Repeated < sent.Distinct():
		lost := sent.Distinct() - final.Files.Saved - final.Files.Repeated
		return cli.Incomplete(fmt.Sprintf("%d of %d files did not arrive whole: raise --repair, or lower --mcs", lost, sent.Distinct()))
	case m.files == nil && final.Missing > 0:
		return missing(final.Missing, final.Packets)
	}
	return nil
}
