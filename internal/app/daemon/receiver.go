package daemon

import (
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/pattern"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// hintAfter is how long a live link must be without packets to count as broken.
const hintAfter = 5 * time.Second

// receiver is the modem's receiver with the measurements that both commands make.
type receiver struct {
	*modem.Receiver
	life    *life
	source  radio.Source
	profile *modem.Profile
	checker pattern.Checker
	// takesTurns is true if the radio is deaf while it sends.
	takesTurns bool

	mu    sync.Mutex
	tally status.Tally
	// good is the counts when packets were last seen to arrive, at goodAt.
	good   modem.ReceiverStats
	goodAt time.Time
}

// newReceiver reads tapped, which passes on the samples of source.
func newReceiver(l *life, source, tapped radio.Source, config modem.ReceiverConfig) (*receiver, error) {
	m, err := modem.NewReceiver(tapped, config)
	return &receiver{Receiver: m, life: l, source: source, profile: config.Profile}, err
}

// Stats does not take a turn at sending for an overrun.
func (r *receiver) Stats() modem.ReceiverStats {
	s := r.Receiver.Stats()
	if r.takesTurns {
		s.Overruns = radioStatus(r.source).Overruns
	}
	return s
}

func (r *receiver) measure(f *modem.Frame) {
	// A receiver with a key has no bytes to compare unless they are authentic.
	compared := f.Kind == modem.KindTest && len(f.Data) > 0
	var wrong int
	if compared {
		wrong = r.checker.Errors(f.Data, f.Length, f.Seq, 0)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tally.Add(f)
	if p := &r.tally.Pattern; compared {
		p.Bits += 8 * int64(f.Length)
		p.BitErrors += int64(wrong)
		if f.OK && wrong > 0 {
			p.Wrong++
		}
	}
}

// snapshot may be called from any goroutine.
func (r *receiver) snapshot() status.Reception {
	r.mu.Lock()
	defer r.mu.Unlock()
	info := r.source.Info()
	s := status.Reception{
		ReceiverStats: r.Stats(), Tally: r.tally, Radio: radioStatus(r.source),
		Elapsed: time.Since(r.life.began), Rate: info.Rate, Live: info.Live,
	}
	if r.profile.Custom() {
		s.CustomFingerprint = r.profile.Fingerprint()
	}
	for _, heard := range r.Stations() {
		s.Stations = append(s.Stations, status.Station{StationStats: heard})
	}
	if file, ok := r.source.(interface{ Progress() (done, total int64) }); ok {
		_, s.Total = file.Progress()
	}
	if s.Packets > r.good.Packets {
		r.good, r.goodAt = s.ReceiverStats, time.Now()
	}
	if s.Packets == 0 || s.Live && time.Since(r.goodAt) > hintAfter {
		s.Cause = status.Cause(s, r.good)
	}
	return s
}
