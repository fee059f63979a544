package daemon

import (
	"maps"
	"sync"

	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
)

// stationFiles follows each station's file transfers. Any goroutine may use it.
type stationFiles struct {
	mu     sync.Mutex
	byName map[string]*filesOfStation
	turn   int // counts the calls of station
	// repairable sums that count over all stations, also the forgotten ones.
	repairable int64
}

type filesOfStation struct {
	repairable
	saved, lost int64
	turn        int
	format2     bool
}

// station needs the lock. When there are too many, it forgets those that the modem has forgotten too.
func (t *stationFiles) station(name string) *filesOfStation {
	t.turn++
	s := t.byName[name]
	if s == nil {
		if len(t.byName) > 2*modem.MaxStations {
			t.forgetOldest()
		}
		if s = new(filesOfStation); t.byName == nil {
			t.byName = map[string]*filesOfStation{}
		}
		t.byName[name] = s
	}
	s.turn = t.turn
	return s
}

func (t *stationFiles) forgetOldest() {
	oldest := t.turn
	for _, s := range t.byName {
		oldest = min(oldest, s.turn)
	}
	maps.DeleteFunc(t.byName, func(_ string, s *filesOfStation) bool { return s.turn == oldest })
}

func (t *stationFiles) follow(f *modem.Frame) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.station(f.Station)
	before := s.count
	s.follow(f)
	s.format2 = f.AirFormat > 1
	// A named station's first frames have no name if they are damaged.
	if early := t.byName[""]; f.OK && f.Kind == modem.KindFile && f.Station != "" && early != nil && early.format2 {
		s.count, early.pending = s.count+early.pending, 0
	}
	t.repairable += s.count - before
}

func (t *stationFiles) ended(o transfer.Outcome) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch s := t.station(o.Station); {
	case o.Status == transfer.Saved:
		s.saved++
	case !o.OK():
		s.lost += int64(max(o.Unheard, 1))
	}
}

func (t *stationFiles) report(stations []status.Station) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range stations {
		if s := t.byName[stations[i].Name]; s != nil {
			stations[i].FilesSaved, stations[i].FilesLost = s.saved, s.lost
		}
	}
}
