package record

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

// runs is a source that gives so many samples at each read, or loses them if the number is negative.
type runs struct {
	radio.Source
	left []int
}

func (r *runs) Read([]complex64) (n int, err error) {
	if len(r.left) == 0 {
		return 0, io.EOF
	}
	if n, r.left = r.left[0], r.left[1:]; n < 0 {
		return 0, &radio.GapError{Samples: int64(-n)}
	}
	return n, nil
}

func TestAnnotationsAllowForLostSamples(t *testing.T) {
	path := Path(filepath.Join(t.TempDir(), "take.1"))
	r := New(Config{Path: path, Format: iqfile.CU8})
	if err := r.Start(radio.Info{Rate: 2e6, Channels: 1, Live: true}); err != nil {
		t.Fatal(err)
	}
	source := r.Tap(&runs{left: []int{100, -1000, 100, -50, 100}})
	for err := error(nil); !errors.Is(err, io.EOF); {
		_, err = source.Read(make([]complex64, 100))
	}
	for _, start := range []int64{10, 500, 1110, 1260, 1340} {
		r.Frame(&modem.Frame{Sample: start, Samples: 20})
	}
	var meta struct{ Annotations []iqfile.Annotation }
	closeErr := r.Close()
	text, err := os.ReadFile(path)
	if err := errors.Join(closeErr, err, json.Unmarshal(text, &meta)); err != nil {
		t.Fatal(err)
	}
	var got [][2]int64
	for _, a := range meta.Annotations {
		got = append(got, [2]int64{a.Start, a.Count})
	}
	if want := [][2]int64{{10, 20}, {100, 20}, {110, 20}, {210, 20}, {290, 10}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLiveSourceNeverWaitsForTheDisk(t *testing.T) {
	r := New(Config{}) // not started, so nothing is written
	r.info = radio.Info{Channels: 2, Live: true}
	for range 6 {
		r.add(make([]complex64, liveQueue/4))
	}
	if r.Dropped() != liveQueue/4 {
		t.Errorf("%d samples of each channel were dropped, want %d", r.Dropped(), liveQueue/4)
	}
}
