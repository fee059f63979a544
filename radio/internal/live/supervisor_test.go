package live

import (
	"errors"
	"io"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
)

// fakeDevice runs on synctest's clock.
type fakeDevice struct {
	rt.Events
	mu      sync.Mutex
	absent  bool
	dials   []time.Time
	feed    Feed
	gains   []float64
	release chan struct{} // Close hangs until this is closed
}

func newFakeDevice() *fakeDevice {
	d := &fakeDevice{release: make(chan struct{})}
	close(d.release)
	return d
}

func (d *fakeDevice) open(s radio.Settings) (radio.Source, error) {
	s.Notify = d.Notify
	return Open(Receiver{
		Device: Device{Name: "the fake", Settings: s, Stall: time.Second},
		Info:   radio.Info{Rate: testRate, Channels: 1}, Convert: vec.FromCS8, FirstGain: 20,
		Dial: func(feed Feed) (Tuner, error) {
			d.mu.Lock()
			defer d.mu.Unlock()
			if d.dials = append(d.dials, time.Now()); d.absent {
				return nil, radio.ErrNoDevice
			}
			d.feed, d.gains = feed, append(d.gains, feed.Gain([]float64{0, 20, 40}))
			return d, nil
		},
	})
}

func (d *fakeDevice) Check() error { return nil }
func (d *fakeDevice) Close()       { <-d.release }

func (d *fakeDevice) SetGain(db float64) error {
	d.with(func() { d.gains = append(d.gains, db) })
	return nil
}

func (d *fakeDevice) with(f func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	f()
}

func TestBackOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newFakeDevice()
		d.absent = true
		src := rt.Must(d.open(radio.Settings{Wait: true}))
		time.Sleep(8 * time.Second)
		rt.Must(0, src.Close())
		var waits []int64
		for i, at := range d.dials[1:] {
			waits = append(waits, at.Sub(d.dials[i]).Milliseconds())
		}
		if !slices.Equal(waits, []int64{100, 200, 400, 800, 1600, 2000, 2000}) || d.Count("retrying") != 1 {
			t.Errorf("waits of %v ms, with %d complaints", waits, d.Count("retrying"))
		}
	})
}

func TestStuckClosesAreLeftBehindButBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDevice{release: make(chan struct{})}
		src := rt.Must(d.open(radio.Settings{}))
		time.Sleep(time.Hour)
		rt.Must(0, src.Close())
		if len(d.dials) != maxSessions || d.Count("stuck in closing") != maxSessions || d.Count("driver of the fake is stuck") != 1 {
			t.Errorf("%d dials and %d stuck closes", len(d.dials), d.Count("stuck in closing"))
		}
		close(d.release)
	})
}

func TestHangingOpenIsGivenUpAndClosedLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &fakeDevice{release: make(chan struct{})}
		_, err := Supervise(Device{Name: "the fake"}, func(*Session) (Link, error) {
			time.Sleep(time.Minute)
			return d, nil
		}, nil)
		if err == nil {
			t.Error("the open succeeded")
		}
		d.release <- struct{}{} // taken by Close
	})
}

func checkGap(t *testing.T, src radio.Source, samples int64) {
	t.Helper()
	_, err := src.Read(make([]complex64, 1))
	if gap, ok := errors.AsType[*radio.GapError](err); !ok || gap.Samples != samples {
		t.Fatalf("want a gap of %d, got %v", samples, err)
	}
}

func TestGapsAreWhereTheLossWas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newFakeDevice()
		src := rt.Must(d.open(radio.Settings{Gain: new(20.0)}))
		first := d.feed
		for range 5 { // the queue holds two
			first.Deliver(make([]byte, 2*0.4*testRate))
		}
		rt.ReadFull(t, src, 0.8*testRate)
		first.Deliver(slices.Repeat([]byte{64, 0}, 0.4*testRate)) // wraps around
		checkGap(t, src, 1.2*testRate)
		if got := rt.ReadFull(t, src, 0.4*testRate); slices.ContainsFunc(got, func(v complex64) bool { return v != 0.5 }) {
			t.Error("wrong samples after the gap")
		}

		checkGap(t, src, 0) // it has stalled
		first.Deliver([]byte{1, 1})
		time.Sleep(150 * time.Millisecond)
		d.with(func() { d.feed.Deliver([]byte{0, 64}) })
		time.Sleep(150 * time.Millisecond)
		if got := rt.ReadFull(t, src, 1); got[0] != 0.5i {
			t.Errorf("a session that was given up delivered %v", got)
		}
		if got := src.(radio.StatusReporter).Status(); got != (radio.Status{Connected: true, Gain: 20, Overruns: 1, Reconnects: 1}) {
			t.Errorf("status: %+v", got)
		}
		time.AfterFunc(time.Millisecond, func() { src.Close() })
		_, err := src.Read(make([]complex64, 1))
		rt.CheckError(t, err, io.EOF, "")
		rt.Must(0, src.Close())
	})
}

func TestHoldGainAndGainAfterReopening(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newFakeDevice()
		src := rt.Must(d.open(radio.Settings{}))
		loud := slices.Repeat([]byte{127, 127, 129, 129}, testRate/20)
		for _, hold := range []bool{true, false} {
			src.(radio.GainHolder).HoldGain(hold)
			d.feed.Deliver(loud)
			rt.ReadFull(t, src, len(loud)/2)
			synctest.Wait()
			d.with(func() {
				if changed := len(d.gains) > 1; changed == hold {
					t.Errorf("with hold %v the gains were %v", hold, d.gains)
				}
			})
		}
		time.Sleep(1500 * time.Millisecond) // it stalls, and is reopened
		rt.Must(0, src.Close())
		d.with(func() {
			if !slices.Equal(d.gains, []float64{20, 0, 0}) {
				t.Errorf("gains: %v", d.gains)
			}
		})
	})
}
