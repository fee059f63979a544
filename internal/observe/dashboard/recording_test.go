package dashboard

import (
	"encoding/json"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// keptRecording has twelve frames with an echo after 5 µs. The ninth is too dense to decode.
func keptRecording(t *testing.T) *Dashboard {
	air, err := sim.NewRadio(sim.Config{SNR: 15, Paths: []sim.Path{{}, {Delay: 5e-6, Gain: -6}}})
	must(t, err)
	d := New(Config{Command: "ofdmrx", Radio: "capture.cu8", Profile: "ksp"})
	receiver, err := modem.NewReceiver(d.TapSource(air.Source()), modem.ReceiverConfig{})
	must(t, err)
	transmitter, err := modem.NewTransmitter(air.Sink(), modem.TransmitterConfig{Gap: time.Millisecond})
	must(t, err)
	d.ShowReceiver(receiver)
	t.Cleanup(d.KeepRecording())
	go func() {
		defer air.Sink().Close()
		for i := range 12 {
			mcs, size := "qpsk-1/2", 500
			if i == 8 {
				mcs, size = "256qam-7/8", 4000
			}
			if transmitter.SetMCS(mcs) != nil || transmitter.Send(t.Context(), modem.Packet{Data: make([]byte, size)}) != nil {
				t.Error("a packet was not sent")
			}
		}
	}()
	must(t, receiver.Run(t.Context(), func(f *modem.Frame) error { d.Frame(f); return nil }))
	d.Finish()
	return d
}

func fetch[T steppedFrame | recordingState | state](t *testing.T, d *Dashboard, path string) (answer T) {
	t.Helper()
	must(t, json.Unmarshal(request(d, http.MethodGet, path).Body.Bytes(), &answer))
	return answer
}

func TestARecordingKeepsEachFrame(t *testing.T) {
	d := keptRecording(t)
	second, last := fetch[steppedFrame](t, d, "/frame.json?index=1"), fetch[steppedFrame](t, d, "/frame.json?time=1e9")
	if second.Seq != 1 || second.PreviousFailed != -1 || second.NextFailed != 8 || last.Index != 11 || last.PreviousFailed != 8 || last.NextFailed != -1 {
		t.Errorf("%+v\n%+v", second.keptFrame, last.keptFrame)
	}
	// The echo has a fifth of the power.
	if !slices.ContainsFunc(second.Paths, func(p [2]float32) bool { return math.Abs(float64(p[0]-5)) < 0.1 && math.Abs(float64(p[1]+7)) < 1 }) {
		t.Errorf("paths %v", second.Paths)
	}
	r := fetch[recordingState](t, d, "/recording.json")
	if covered := float64(len(r.Spectra)) * r.SpectrumSeconds; r.Frames != 12 || r.Lack != "" || math.Abs(covered-r.Seconds) > r.SpectrumSeconds {
		t.Errorf("%d frames, spectra for %v of %v s, %s", r.Frames, covered, r.Seconds, r.Lack)
	}
	for _, path := range []string{"/frame.json", "/frame.json?index=-1", "/frame.json?index=12", "/frame.json?index=x"} {
		if code := request(d, http.MethodGet, path).Code; code != http.StatusNotFound {
			t.Errorf("%s: %d", path, code)
		}
	}
}

func TestPlotsSurvivePacking(t *testing.T) {
	p := plots{[][2]float32{{0.5, -1.25}, {0, 1.5}}, []float32{-29.75, 3, 0}, [][2]float32{{0, -1}, {512.3, -20.5}}}
	if got := unpack(p.pack(nil)); !reflect.DeepEqual(got, p) {
		t.Errorf("%v, want %v", got, p)
	}
}

func TestAnArchiveSaysWhatItLacks(t *testing.T) {
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, t.TempDir()+"/missing")
	}
	a, r := newArchive(2e6), recordingState{}
	for range maxKept + 1 {
		a.add(&modem.Frame{SNR: 7})
	}
	a.summarise(&r)
	if f, _ := a.frame(maxKept - 1); f.SNR != 7 || r.Frames != maxKept || !strings.Contains(r.Lack, "TMPDIR") || !strings.Contains(r.Lack, "first 100000") {
		t.Errorf("%d frames, the last at %v dB: %s", r.Frames, f.SNR, r.Lack)
	}
}

func TestSpectrogramStaysBoundedAndInPlace(t *testing.T) {
	s := spectrogram{span: 1}
	for position := range int64(1000) {
		s.rowAt(position).add([]complex64{complex(float32(position/500), 0)})
	}
	if len(s.rows) != 125 || s.rows[61].power[bins/2] != 0 || s.rows[62].power[bins/2] != 4 || s.rows[63].decibels()[bins/2] != 0 {
		t.Errorf("%d rows of %d samples", len(s.rows), s.span)
	}
}

func TestHistoryCoversALongRunThatNobodyWatched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := New(Config{})
		go d.KeepHistory(t.Context())
		for range 3 * 3600 {
			d.Frame(&modem.Frame{SNR: 4})
			time.Sleep(time.Second)
		}
		synctest.Wait()
		marks := fetch[state](t, d, "/state.json?since=-1").History
		if last := marks[len(marks)-1]; len(marks) > maxMarks || marks[0].Time != 0 || last.Frames != 3*3600 || last.SNRSum != 12*3600 {
			t.Errorf("%d marks from %+v to %+v", len(marks), marks[0], last)
		}
		for i, m := range marks[1:] {
			if gap := m.Time - marks[i].Time; gap > 3*3600/200 || m.Time > 3*3600-50 && gap != 0.5 {
				t.Fatalf("a gap of %v s at %v s", gap, m.Time)
			}
		}
		if fresh := fetch[state](t, d, "/state.json?since=10799").History; len(fresh) != 2 {
			t.Errorf("the last second has %d marks", len(fresh))
		}
		time.Sleep(2 * lease)
	})
}
