// Package record keeps a source's samples as SigMF, annotated with its frames.
package record

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

const (
	// A live source's queue rides out a slow disk. Any other source can wait.
	liveQueue, fileQueue = 2 << 20, 1 << 17 // samples
	maxNotes             = 4096
	// maxCuts is far more than can fall between a frame's samples and its decoding.
	maxCuts = 1024
)

// Path names the recording: a pair of files, unless the name asks for an archive.
func Path(name string) string {
	if slices.Contains([]string{".sigmf", ".sigmf-meta", ".sigmf-data"}, strings.ToLower(filepath.Ext(name))) {
		return name
	}
	return name + ".sigmf-meta"
}

// Config is what to record.
type Config struct {
	Path   string
	Format iqfile.Format
	// Bandwidth gives that of a frame's profile, in Hz.
	Bandwidth func(profile string) float64
	// Fail is called as soon as there is an error for Close to return.
	Fail func()
}

// Recorder writes from a goroutine of its own. A live source never waits for
// it: samples that find its queue full are left out and counted.
type Recorder struct {
	config Config
	info   radio.Info
	file   *iqfile.Writer
	done   chan error

	mu      sync.Mutex
	changed sync.Cond
	samples []complex64
	notes   []iqfile.Annotation
	ended   bool
	kept    int64 // samples of each channel
	dropped int64
	// cuts[0] holds for every index before cuts[1].
	cuts []cut
}

// cut says that the source's samples from an index on lie so many places earlier in the file.
type cut struct{ from, shift int64 }

// New returns a Recorder that touches no file before Start.
func New(config Config) *Recorder {
	r := &Recorder{config: config, done: make(chan error, 1), cuts: []cut{{}}}
	r.changed.L = &r.mu
	return r
}

// Start creates or replaces the recording. It must come before the tap is read.
func (r *Recorder) Start(info radio.Info) error {
	file, err := iqfile.Create(r.config.Path, iqfile.Options{
		Format: r.config.Format, Rate: info.Rate, Frequency: info.Frequency, Offset: info.Offset, Channels: info.Channels,
	})
	if err != nil {
		return err
	}
	r.info, r.file = info, file
	go func() {
		err := errors.Join(r.pump(), file.Close())
		r.end()
		if err != nil {
			err = fmt.Errorf("writing %s: %w", r.config.Path, port.Explain(err))
			r.config.Fail()
		}
		r.done <- err
	}()
	return nil
}

// Tap returns source with its samples recorded.
func (r *Recorder) Tap(source radio.Source) radio.Source { return tap{source, r} }

type tap struct {
	radio.Source
	recorder *Recorder
}

func (t tap) Read(dst []complex64) (int, error) {
	n, err := t.Source.Read(dst)
	if gap, ok := errors.AsType[*radio.GapError](err); ok {
		t.recorder.mu.Lock()
		t.recorder.skip(gap.Samples)
		t.recorder.mu.Unlock()
	} else if n > 0 {
		t.recorder.add(dst[:n])
	}
	return n, err
}

func (t tap) HoldGain(hold bool) {
	if gain, ok := t.Source.(radio.GainHolder); ok {
		gain.HoldGain(hold)
	}
}

func (r *Recorder) add(samples []complex64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for !r.info.Live && len(r.samples) >= fileQueue && !r.ended {
		r.changed.Wait()
	}
	n := int64(len(samples) / r.info.Channels)
	switch {
	case r.ended:
	case len(r.samples) >= liveQueue:
		r.dropped += n
		r.skip(n)
	default:
		r.samples, r.kept = append(r.samples, samples...), r.kept+n
		r.changed.Broadcast()
	}
}

// skip notes that the source's next n samples are not in the file.
func (r *Recorder) skip(n int64) {
	shift := r.cuts[len(r.cuts)-1].shift + n
	if len(r.cuts) == maxCuts {
		r.cuts = slices.Delete(r.cuts, 0, 1)
	}
	r.cuts = append(r.cuts, cut{r.kept + shift, shift})
}

// place finds an index of the source in the file. One that was left out gets the next that was not.
func (r *Recorder) place(index int64) int64 {
	for len(r.cuts) > 1 && r.cuts[1].from <= index {
		r.cuts = slices.Delete(r.cuts, 0, 1)
	}
	limit := r.kept
	if len(r.cuts) > 1 {
		limit = r.cuts[1].from - r.cuts[1].shift
	}
	return max(min(index-r.cuts[0].shift, limit), 0)
}

// Frame annotates a frame. Frames must come in order.
func (r *Recorder) Frame(f *modem.Frame) {
	outcome := "ok"
	switch {
	case f.Rejected != modem.NotRejected:
		outcome = "rejected as " + f.Rejected.String()
	case !f.OK:
		outcome = "failed its CRC"
	case f.Kind == modem.KindIdentification:
		outcome = "identification"
	}
	if f.Station != "" {
		outcome += ", from " + f.Station
	}
	note := iqfile.Annotation{
		Label: fmt.Sprintf("frame %d", f.Seq),
		Comment: fmt.Sprintf("%s, %d bytes, %s, SNR %.1f dB, offset %+.0f Hz, clock %+.1f ppm",
			outcome, f.Length, f.MCS, f.SNR, f.CFO, f.ClockPPM),
	}
	if r.info.Frequency != 0 {
		centre := r.info.Frequency + r.info.Offset + f.CFO
		half := r.config.Bandwidth(f.Profile) / 2
		note.LowEdge, note.HighEdge = centre-half, centre+half
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	note.Start = r.place(f.Sample)
	note.Count = min(f.Samples, r.kept-note.Start)
	if len(r.notes) < maxNotes {
		r.notes = append(r.notes, note)
		r.changed.Broadcast()
	}
}

func (r *Recorder) pump() error {
	var samples []complex64
	var notes []iqfile.Annotation
	var latest int64
	for last := false; !last; {
		r.mu.Lock()
		for len(r.samples)+len(r.notes) == 0 && !r.ended {
			r.changed.Wait()
		}
		samples, r.samples = r.samples, samples[:0]
		notes, r.notes = r.notes, notes[:0]
		last = r.ended
		r.changed.Broadcast()
		r.mu.Unlock()
		if err := r.file.Write(samples); err != nil {
			return err
		}
		for _, note := range notes {
			latest = max(latest, note.Start) // frames that overlap may be a little out of order
			note.Start = latest
			if err := r.file.Annotate(note); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Recorder) end() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ended = true
	r.changed.Broadcast()
}

// Dropped counts the samples of each channel that were left out for lack of time.
func (r *Recorder) Dropped() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.dropped
}

// Close writes what is queued and completes the recording, if it was started.
func (r *Recorder) Close() error {
	if r.file == nil {
		return nil
	}
	r.end()
	return <-r.done
}
