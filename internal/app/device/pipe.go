package device

import (
	"io"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/iqfile"
)

const (
	// receiverLag is the most samples of a waveform that a receiver needs after a burst, to finish it.
	receiverLag = 4000
	// pipeIdle is how long after a burst a pipe gets that much silence, if nothing else has come.
	pipeIdle = 250 * time.Millisecond
)

// openPipe writes to standard output.
func (c *Config) openPipe(stdout io.Writer, o iqfile.Options) (radio.Sink, error) {
	w, err := iqfile.NewWriter(stdout, o)
	if err != nil {
		return nil, err
	}
	if p := c.Profile; p.FileRate() > p.Rate() {
		return &paddedPipe{Writer: w, padding: int(receiverLag * w.Info().Rate / p.Rate())}, nil
	}
	return w, nil
}

// paddedPipe is for the narrow profiles, whose usual gap is far shorter than receiverLag.
// Without it, each line that a person types would come out only with the next.
type paddedPipe struct {
	*iqfile.Writer
	padding int // samples

	mu    sync.Mutex
	timer *time.Timer
	inGap bool // the latest write ended in silence
}

func (p *paddedPipe) Write(src []complex64) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.inGap = len(src) > 0 && src[len(src)-1] == 0
	err := p.Writer.Write(src)
	if p.timer == nil {
		p.timer = time.AfterFunc(pipeIdle, p.pad)
	}
	p.timer.Reset(pipeIdle)
	return err
}

// pad leaves an error for the next Write to meet.
func (p *paddedPipe) pad() {
	p.mu.Lock()
	defer p.mu.Unlock()
	silence := make([]complex64, 4096*p.Info().Channels)
	for n := 0; n < p.padding && p.inGap; n += 4096 {
		if p.Writer.Write(silence) != nil {
			return
		}
	}
}
