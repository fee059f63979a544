package dashboard

import (
	"net/http"
	"strconv"
)

// recordingState is the whole of a finished recording, which the page asks for once.
type recordingState struct {
	Seconds   float64   `json:"seconds"`
	Frames    int       `json:"frames"`
	Stretches []stretch `json:"stretches"`
	Lack      string    `json:"lack"`
	// Spectra follow each other from the start, SpectrumSeconds apart.
	Spectra         [][]float32 `json:"spectra"`
	SpectrumSeconds float64     `json:"spectrumSeconds"`
}

// KeepRecording keeps every frame and the spectrum of the source that has been tapped, to be
// stepped through after Finish. Call it before the receiver runs and the page is served.
func (d *Dashboard) KeepRecording() (release func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.archive = newArchive(d.analyser.latest.Rate)
	d.analyser.whole = &spectrogram{span: 2 * int64(d.analyser.pause+bins)}
	d.setWatched(true) // for good, since no lease is then taken out
	return d.archive.close
}

// Finish tells the page that the recording has ended.
func (d *Dashboard) Finish() { d.finished.Store(true) }

func (d *Dashboard) recording() (r recordingState) {
	r.Seconds = float64(d.receiver.Stats().Samples) / d.archive.rate
	d.archive.summarise(&r)
	r.Spectra, r.SpectrumSeconds = d.analyser.spectra()
	return r
}

// serveFrame takes ?index=N, counted from 0, or ?time=SECONDS.
func (d *Dashboard) serveFrame(w http.ResponseWriter, r *http.Request) {
	index, err := strconv.Atoi(r.FormValue("index"))
	if seconds, timeErr := strconv.ParseFloat(r.FormValue("time"), 64); timeErr == nil {
		index, err = d.archive.nearest(seconds), nil
	}
	if frame, found := d.archive.frame(index); found && err == nil {
		serveJSON(w, frame)
		return
	}
	http.Error(w, "the recording has no such frame", http.StatusNotFound)
}
