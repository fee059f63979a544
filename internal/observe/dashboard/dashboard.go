// Package dashboard serves a read-only page that shows a running receiver or
// transmitter:
//
//	d := dashboard.New(dashboard.Config{Command: "ofdmrx", Hint: hint})
//	receiver, err := modem.NewReceiver(d.TapSource(source), config)
//	d.ShowReceiver(receiver)
//	go d.KeepHistory(ctx)
//	mux.Handle("/", d)
//	err = receiver.Run(ctx, func(f *modem.Frame) error { d.Frame(f); … })
//
// The page polls, so the signal path never waits for a client. Between visits the
// taps only test a flag and Frame only counts, unless a recording is being kept.
package dashboard

import (
	"crypto/rand"
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	// lease is how long after a poll somebody still counts as watching.
	lease        = 2 * time.Second
	writeTimeout = 5 * time.Second

	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)

//go:embed web
var web embed.FS

// Config is what the page says besides the modem's own figures. Any field may be
// empty. The functions are called from the HTTP server's goroutines.
type Config struct {
	// Command, Radio and Profile head the page.
	Command, Radio, Profile string
	// Hint says in plain words what is wrong, or returns "" if nothing is.
	Hint func() string
	// Counters lists the command's own counts, such as those of its output.
	Counters func() []Counter
	// Stations lists the named transmitters that have been heard.
	Stations func() []Station
}

// Station is a row of the page's table of stations.
type Station struct {
	Name    string  `json:"name"`
	Packets int64   `json:"packets"`
	Missing int64   `json:"missing"`
	Files   int64   `json:"files"`
	SNR     float64 `json:"snr"`
	MCS     string  `json:"mcs"`
	Silence float64 `json:"silence"` // seconds
}

// Counter is a count with a label in plain words.
type Counter struct {
	Label string `json:"label"`
	Value int64  `json:"value"`
	// Bad makes a value above zero stand out.
	Bad bool `json:"bad"`
}

// Receiver is what the page needs of a *modem.Receiver.
type Receiver interface {
	Stats() modem.ReceiverStats
	SetDetail(on bool)
}

// Transmitter is what the page needs of a *modem.Transmitter.
type Transmitter interface {
	Stats() modem.TransmitterStats
}

// Dashboard is the handler for "/". Its methods are safe at any time, but for KeepRecording.
type Dashboard struct {
	config  Config
	run     string
	started time.Time
	files   http.Handler
	watched atomic.Bool
	frames  frameLog
	history history
	// archive is nil unless a recording is kept.
	archive  *archive
	finished atomic.Bool

	mu          sync.Mutex
	polled      time.Time
	receiver    Receiver
	transmitter Transmitter
	link        Link
	analyser    *analyser
}

// New returns a dashboard that shows what it is given later: a receiver, a
// transmitter or both, and the spectrum of one tap.
func New(config Config) *Dashboard {
	files, _ := fs.Sub(web, "web") // fails only on an invalid path
	return &Dashboard{config: config, run: rand.Text(), started: time.Now(), files: http.FileServerFS(files)}
}

// ShowReceiver shows r's counts, and has its detail on while somebody watches.
func (d *Dashboard) ShowReceiver(r Receiver) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.receiver = r
	d.setWatched(d.watched.Load())
}

// ShowTransmitter shows t's counts.
func (d *Dashboard) ShowTransmitter(t Transmitter) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.transmitter = t
}

// Frame takes each of the receiver's frames, and does not keep f.
func (d *Dashboard) Frame(f *modem.Frame) {
	d.frames.add(f, d.watched.Load())
	if d.archive != nil {
		d.archive.add(f)
	}
}

func (d *Dashboard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cache-Control", "no-store")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // not every writer has one
	switch {
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "the dashboard is read-only", http.StatusMethodNotAllowed)
	case r.URL.Path == "/state.json":
		d.renewLease()
		s := d.state()
		if since, err := strconv.ParseFloat(r.FormValue("since"), 64); err == nil {
			s.History = d.history.after(since)
		}
		serveJSON(w, s)
	case r.URL.Path == "/recording.json" && d.finished.Load():
		serveJSON(w, d.recording())
	case r.URL.Path == "/frame.json" && d.finished.Load():
		d.serveFrame(w, r)
	default:
		d.files.ServeHTTP(w, r)
	}
}

func serveJSON[T state | recordingState | steppedFrame](w http.ResponseWriter, answer T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // fails only if the client has gone
}

func (d *Dashboard) renewLease() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.polled = time.Now()
	if !d.watched.Load() {
		d.setWatched(true)
		time.AfterFunc(lease, d.checkLease)
	}
}

func (d *Dashboard) checkLease() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if left := lease - time.Since(d.polled); left > 0 {
		time.AfterFunc(left, d.checkLease)
		return
	}
	d.setWatched(false)
	// The next visitor must not take these for the present.
	d.frames.forget()
	if d.analyser != nil {
		d.analyser.forget()
	}
}

func (d *Dashboard) setWatched(on bool) {
	d.watched.Store(on)
	if d.receiver != nil {
		d.receiver.SetDetail(on)
	}
}
