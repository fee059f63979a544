package sim

import (
	"errors"
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/radio"
)

// drain reads to the end, and returns the samples and the number lost.
func drain(t *testing.T, source radio.Source, onRead func(total int)) (all []complex64, lost int64) {
	t.Helper()
	buf := make([]complex64, 5001)
	for {
		n, err := source.Read(buf)
		if gap, ok := errors.AsType[*radio.GapError](err); ok {
			lost += gap.Samples
		} else if errors.Is(err, io.EOF) {
			return all, lost
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, buf[:n]...)
		if onRead != nil {
			onRead(len(all))
		}
	}
}

func write(t *testing.T, sink radio.Sink, samples []complex64) {
	if err := sink.Write(samples); err != nil {
		t.Error(err)
	}
}

func TestUnpacedRadioWaitsAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg, in := must(Preset("cheap")), bursts(20, 8000, 2000, 0.25)
		cfg.TxAntennas = 2
		r, written := must(NewRadio(cfg)), make(chan struct{})
		go func() {
			write(t, r.Sink(), in)
			close(written)
			r.Sink().Close()
		}()
		select {
		case <-written:
			t.Error("Write did not wait for the reader")
		case <-time.After(time.Hour):
		}
		got, lost := drain(t, r.Source(), nil)
		if want, _ := apply(cfg, in); lost != 0 || !slices.Equal(got, want) {
			t.Errorf("read %d samples and lost %d; want the channel's %d", len(got), lost, len(want))
		}
	})
}

func TestClosingTheSourceEndsWaitingCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := must(NewRadio(must(Preset("ideal"))))
		time.AfterFunc(time.Second, func() { r.Source().Close() })
		if err := r.Sink().Write(make([]complex64, 2*queueSize)); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("Write gave %v, want a closed pipe", err)
		}
		silent := must(NewRadio(must(Preset("ideal"))))
		time.AfterFunc(time.Second, func() { silent.Source().Close() })
		if _, err := silent.Source().Read(make([]complex64, 1)); !errors.Is(err, io.EOF) {
			t.Errorf("Read gave %v, want EOF", err)
		}
	})
}

func TestLiveRadioKeepsTimeAndBurstsWhole(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, start := must(NewLiveRadio(Config{SNR: 40})), time.Now()
		burst := tone(30000, 0)
		go func() {
			time.Sleep(20 * time.Millisecond)
			write(t, r.Sink(), burst)
			write(t, r.Sink(), burst)
			time.Sleep(50 * time.Millisecond)
			write(t, r.Sink(), burst)
			r.Sink().Close()
		}()
		got, lost := drain(t, r.Source(), func(total int) {
			if late := time.Since(start) - time.Duration(total)*time.Second/2e6; late < 0 || late > 3*time.Millisecond {
				t.Errorf("sample %d came %v late", total, late)
			}
		})
		var edges []int
		for i := 1; i < len(got); i++ {
			if (real(got[i]) > 0.5) != (real(got[i-1]) > 0.5) {
				edges = append(edges, i)
			}
		}
		if lost != 0 || len(edges) != 3 || edges[0] != 40000 || edges[1] != 100000 || len(got)-edges[2] != 30000 {
			t.Fatalf("bursts begin and end at %v of %d samples, with %d lost", edges, len(got), lost)
		}
		near(t, "noise between bursts, dB", decibel.Of(meanPower(got[edges[1]:edges[2]])), -40, 0.1)
	})
}

func TestLiveRadioRunsWithoutAReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg := Config{SNR: 20, Rate: 50e3, Bandwidth: 50e3, ClockPPM: 400}
		r, start := must(NewLiveRadio(cfg)), time.Now()
		time.Sleep(24 * time.Hour)
		write(t, r.Sink(), tone(250e3, 0))
		near(t, "seconds spent writing", time.Since(start).Seconds()-24*3600, 5, 0.01)
		r.Sink().Close()
		got, lost := drain(t, r.Source(), nil)
		near(t, "seconds kept", float64(len(got))/cfg.Rate, 1, 0.1)
		near(t, "seconds accounted for", float64(int64(len(got))+lost)/cfg.Rate, 24*3600+5, 0.01)
	})
}

// No machine simulates this rate in real time, so the test runs on the real clock.
func TestLiveRadioOnASlowMachineStillDelivers(t *testing.T) {
	source := must(NewLiveRadio(Config{SNR: 20, Rate: 100e6, Bandwidth: 100e6, ClockPPM: 50})).Source()
	defer source.Close()
	time.Sleep(100 * time.Millisecond)
	buf := make([]complex64, 1000)
	for range 8 {
		if n, _ := source.Read(buf); n > 0 {
			return
		}
	}
	t.Error("every read gave a gap")
}
