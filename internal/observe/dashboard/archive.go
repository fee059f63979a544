package dashboard

import (
	"fmt"
	"os"
	"slices"
	"sort"
	"sync"

	"github.com/ofdmlink/ofdmlink/modem"
)

// maxKept bounds an archive to about 15 MB of memory and 300 MB of disk.
const maxKept = 100_000

// keptFrame is a frame of a recording.
type keptFrame struct {
	figures
	Time    float64 `json:"time"` // seconds into the recording
	Seq     uint32  `json:"seq"`
	Bytes   int     `json:"bytes"`
	Station string  `json:"station"`
	Profile string  `json:"profile"`
	// Rejected says why an intact frame was not delivered.
	Rejected string `json:"rejected"`
	Skipped  int    `json:"skipped"`
	// Its plots lie at offset in the file, unless size is 0.
	offset, size int32
}

// archive keeps a recording's frames: their figures in memory, and their plots in a temporary file.
type archive struct {
	rate float64

	mu     sync.Mutex
	frames []keptFrame
	full   bool
	file   *os.File
	size   int32
	err    error // why no more plots are kept
	plots  plots
	packed []byte
}

func newArchive(rate float64) *archive {
	// Growing the list would hold it twice. What is not yet used of it is not resident.
	a := &archive{rate: rate, frames: make([]keptFrame, 0, maxKept)}
	if a.file, a.err = os.CreateTemp("", "ofdmrx-frames"); a.err == nil {
		os.Remove(a.file.Name()) // where the system lets an open file go, not even a kill leaves it behind
	}
	return a
}

func (a *archive) close() {
	if a.file != nil {
		a.file.Close()
		os.Remove(a.file.Name())
	}
}

func (a *archive) add(f *modem.Frame) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.full = len(a.frames) == maxKept; a.full {
		return
	}
	kept := keptFrame{
		figures: figuresOf(f), Time: float64(f.Sample) / a.rate, Seq: f.Seq, Bytes: f.Length,
		Station: f.Station, Profile: f.Profile, Skipped: f.Skipped,
	}
	if f.Rejected != modem.NotRejected {
		kept.Rejected = f.Rejected.String()
	}
	if a.err == nil {
		a.plots.set(f)
		a.packed = a.plots.pack(a.packed[:0])
		if _, a.err = a.file.Write(a.packed); a.err == nil {
			kept.offset, kept.size = a.size, int32(len(a.packed))
			a.size += kept.size
		}
	}
	a.frames = append(a.frames, kept)
}

// steppedFrame is the answer for one frame. The neighbours that failed are -1 if there is none.
type steppedFrame struct {
	keptFrame
	plots
	Index          int `json:"index"`
	PreviousFailed int `json:"previousFailed"`
	NextFailed     int `json:"nextFailed"`
}

func (a *archive) frame(index int) (s steppedFrame, found bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if index < 0 || index >= len(a.frames) {
		return s, false
	}
	s = steppedFrame{keptFrame: a.frames[index], plots: newPlots(), Index: index, PreviousFailed: index - 1}
	for s.PreviousFailed >= 0 && a.frames[s.PreviousFailed].OK {
		s.PreviousFailed--
	}
	if s.NextFailed = slices.IndexFunc(a.frames[index+1:], func(f keptFrame) bool { return !f.OK }); s.NextFailed >= 0 {
		s.NextFailed += index + 1
	}
	if packed := make([]byte, s.size); s.size > 0 {
		if _, err := a.file.ReadAt(packed, int64(s.offset)); err == nil {
			s.plots = unpack(packed)
		}
	}
	return s, true
}

// nearest is the index of the frame that begins closest to a time.
func (a *archive) nearest(seconds float64) int {
	a.mu.Lock()
	defer a.mu.Unlock()
	i := sort.Search(len(a.frames), func(i int) bool { return a.frames[i].Time >= seconds })
	if i == len(a.frames) || i > 0 && seconds-a.frames[i-1].Time < a.frames[i].Time-seconds {
		i--
	}
	return i
}

// stretch sums up the frames that begin in a part of the recording.
type stretch struct {
	Frames  int     `json:"frames"`
	Failed  int     `json:"failed"`
	Skipped int     `json:"skipped"`
	SNRSum  float64 `json:"snrSum"`
}

// summarise cuts a recording of some length into equal parts, and says what is not kept.
func (a *archive) summarise(r *recordingState) {
	const parts = 150
	a.mu.Lock()
	defer a.mu.Unlock()
	r.Frames, r.Stretches = len(a.frames), make([]stretch, parts)
	for _, f := range a.frames {
		s := &r.Stretches[int(min(max(finite(f.Time/r.Seconds*parts), 0), parts-1))]
		s.Frames, s.Skipped, s.SNRSum = s.Frames+1, s.Skipped+f.Skipped, s.SNRSum+f.SNR
		if !f.OK {
			s.Failed++
		}
	}
	if a.err != nil {
		r.Lack = fmt.Sprintf("Some frames have no plots (%v): set TMPDIR to a folder with room. ", a.err)
	}
	if a.full {
		r.Lack += fmt.Sprintf("Only the first %d frames are kept: cut the recording to see the others.", maxKept)
	}
}
