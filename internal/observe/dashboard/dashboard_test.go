package dashboard

import (
	"encoding/json"
	"io"
	"math"
	"math/cmplx"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type fakeReceiver struct {
	stats  modem.ReceiverStats
	detail atomic.Bool
}

func (r *fakeReceiver) Stats() modem.ReceiverStats { return r.stats }
func (r *fakeReceiver) SetDetail(on bool)          { r.detail.Store(on) }

// tone is a radio that gives a tone on its first channel and a full-scale
// constant on any other.
type tone struct {
	info                 radio.Info
	frequency, amplitude float64
	sample               int
}

func (s *tone) Info() radio.Info        { return s.info }
func (s *tone) Close() error            { return nil }
func (s *tone) Write([]complex64) error { return nil }

func (s *tone) Read(dst []complex64) (int, error) {
	for i := range dst {
		dst[i] = 1
		if i%s.info.Channels == 0 {
			dst[i] = complex64(cmplx.Rect(s.amplitude, 2*math.Pi*s.frequency/s.info.Rate*float64(s.sample)))
			s.sample++
		}
	}
	return len(dst), nil
}

func newTone(channels int) *tone {
	return &tone{info: radio.Info{Rate: 2e6, Channels: channels}, frequency: -250e3, amplitude: 0.1}
}

func read(t testing.TB, source radio.Source, reads, size int) {
	t.Helper()
	samples := make([]complex64, size)
	for range reads {
		_, err := source.Read(samples)
		must(t, err)
	}
}

func request(d *Dashboard, method, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	d.ServeHTTP(w, httptest.NewRequest(method, path, nil))
	return w
}

func poll(t testing.TB, d *Dashboard) (s state) {
	t.Helper()
	must(t, json.Unmarshal(request(d, http.MethodGet, "/state.json").Body.Bytes(), &s))
	return s
}

func checkTone(t *testing.T, db []float32) {
	t.Helper()
	const bin = bins/2 - bins/8
	if len(db) != bins || db[bin] != -20 || slices.Max(db[bin+5:]) > -105 {
		t.Errorf("want -20 dB in bin %d alone: %v", bin, db)
	}
}

func TestSpectrumShowsAToneHoweverItIsRead(t *testing.T) {
	for _, channels := range []int{1, 2} {
		for _, size := range []int{1, 700, 20_000} {
			d := New(Config{})
			source := d.TapSource(newTone(channels))
			poll(t, d)
			read(t, source, 20_000/size, size*channels)
			checkTone(t, poll(t, d).Spectrum.DB)
		}
	}
}

func TestSinkTapShowsWhatIsWritten(t *testing.T) {
	d, samples := New(Config{}), make([]complex64, 8000)
	sink := d.TapSink(newTone(1))
	poll(t, d)
	_, err := newTone(1).Read(samples)
	must(t, err)
	samples[100] = complex64(cmplx.NaN())
	must(t, sink.Write(samples))
	checkTone(t, poll(t, d).Spectrum.DB)
}

type gainTone struct {
	*tone
	held bool
}

func (s *gainTone) HoldGain(hold bool) { s.held = hold }

func TestTapHoldsGainOnlyIfTheSourceCan(t *testing.T) {
	if _, ok := New(Config{}).TapSource(newTone(1)).(radio.GainHolder); ok {
		t.Error("a plain source became a GainHolder")
	}
	source := &gainTone{tone: newTone(1)}
	New(Config{}).TapSource(source).(radio.GainHolder).HoldGain(true)
	if !source.held {
		t.Error("the hold did not reach the source")
	}
}

func TestWorksOnlyWhileWatched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, receiver := New(Config{}), &fakeReceiver{}
		source := d.TapSource(newTone(1))
		d.ShowReceiver(receiver)
		check := func(watched bool) {
			t.Helper()
			read(t, source, 1, 4000)
			d.Frame(&modem.Frame{})
			detail := receiver.detail.Load()
			s := poll(t, d)
			if detail != watched || (s.Spectrum.DB != nil) != watched || (s.Receiver.Frame != nil) != watched {
				t.Errorf("watched %v: detail %v, %d bins, frame %v", watched, detail, len(s.Spectrum.DB), s.Receiver.Frame)
			}
		}
		request(d, http.MethodGet, "/")
		check(false)
		for range 5 {
			time.Sleep(lease * 3 / 4)
			check(true)
		}
		time.Sleep(lease + time.Millisecond)
		check(false)
	})
}

func TestSignalPathDoesNotAllocate(t *testing.T) {
	d, samples := New(Config{}), make([]complex64, 4096)
	sink := d.TapSink(newTone(1))
	frame := &modem.Frame{Constellation: samples[:1024], Response: samples[:864]}
	d.watched.Store(true)
	if n := testing.AllocsPerRun(20, func() {
		must(t, sink.Write(samples))
		d.Frame(frame)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestFiguresThatAreNotFiniteStillMakeJSON(t *testing.T) {
	d, nan := New(Config{}), math.NaN()
	d.ShowReceiver(&fakeReceiver{stats: modem.ReceiverStats{Level: math.Inf(-1), Clipping: nan}})
	poll(t, d)
	odd := []complex64{complex64(cmplx.NaN()), complex64(cmplx.Inf()), 0, 3e38}
	d.Frame(&modem.Frame{SNR: math.Inf(1), CFO: nan, ClockPPM: nan, Constellation: odd, Response: odd})
	if frame := poll(t, d).Receiver.Frame; len(frame.Constellation) != 4 || len(frame.ResponseDB) != 4 {
		t.Errorf("%+v", frame)
	}
}

// stalledClient takes no answer until it is released.
type stalledClient struct {
	http.ResponseWriter
	release chan struct{}
}

func (c stalledClient) Write([]byte) (int, error) {
	<-c.release
	return 0, io.ErrClosedPipe
}

func TestStalledClientHoldsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, receiver := New(Config{}), &fakeReceiver{}
		source := d.TapSource(newTone(1))
		d.ShowReceiver(receiver)
		client := stalledClient{httptest.NewRecorder(), make(chan struct{})}
		defer close(client.release)
		go d.ServeHTTP(client, httptest.NewRequest(http.MethodGet, "/state.json", nil))
		synctest.Wait()

		read(t, source, 1, 4000)
		d.Frame(&modem.Frame{SNR: 7})
		if snr := poll(t, d).Receiver.Frame.SNR; snr != 7 {
			t.Errorf("another client sees an SNR of %v", snr)
		}
		time.Sleep(2 * lease)
		if receiver.detail.Load() {
			t.Error("a stalled client counts as watching")
		}
	})
}

func TestServesOnlyItsOwnFilesReadOnly(t *testing.T) {
	for _, c := range []struct {
		method, path string
		want         int
	}{
		{http.MethodGet, "/", http.StatusOK},
		{http.MethodHead, "/main.js", http.StatusOK},
		{http.MethodGet, "/dashboard.go", http.StatusNotFound},
		{http.MethodPost, "/state.json", http.StatusMethodNotAllowed},
	} {
		w := request(New(Config{}), c.method, c.path)
		if w.Code != c.want || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s %s: %d, %v", c.method, c.path, w.Code, w.Header())
		}
	}
}

func BenchmarkTap(b *testing.B) {
	for name, watched := range map[string]bool{"watched": true, "unwatched": false} {
		b.Run(name, func(b *testing.B) {
			d, samples := New(Config{}), make([]complex64, 2000) // 1 ms
			sink := d.TapSink(newTone(1))
			d.watched.Store(watched)
			for b.Loop() {
				_ = sink.Write(samples)
			}
		})
	}
}
