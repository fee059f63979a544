package modem

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/modem/internal/body"
)

// MaxStations is the number of named stations that a receiver keeps apart. One
// more takes the place of the one that has been silent for longest.
const MaxStations = 256

// ParseStation checks the name of a station, and returns it in upper case.
func ParseStation(name string) (string, error) {
	upper := []byte(name)
	for i, c := range upper {
		if c >= 'a' && c <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	if name == "" || !body.ValidName(upper) {
		return "", errkind.Errorf(ErrConfig, "%.20q is not a station's name: use 1 to %d characters of A-Z, 0-9, - and /", name, body.MaxName)
	}
	return string(upper), nil
}

// StationStats is what a receiver has heard of one station. The counts are as in ReceiverStats.
type StationStats struct {
	Name                                           string
	Packets, Bytes, CRCFailures, Missing, Restarts int64
	// Sample, SNR, CFO and MCS are those of its latest Frame.
	Sample   int64
	SNR, CFO float64
	MCS      string
}

// Stations returns the named stations that have been heard, in the order of
// their names. It is safe to call at any time.
func (r *Receiver) Stations() []StationStats {
	r.mu.Lock()
	var heard []StationStats
	for _, s := range r.stations.named {
		if s.MCS != "" {
			heard = append(heard, s.StationStats)
		}
	}
	r.mu.Unlock()
	slices.SortFunc(heard, func(a, b StationStats) int { return strings.Compare(a.Name, b.Name) })
	return heard
}

// SetFrom makes the receiver hand over only the frames of these stations, and
// count the others as Ignored. Call it before Run. No names mean all stations.
func (r *Receiver) SetFrom(names ...string) error {
	if r.started.Load() {
		return ErrAlreadyRun
	}
	chosen := stations{selective: len(names) > 0}
	for _, name := range names {
		name, err := ParseStation(name)
		if err != nil {
			return err
		}
		if chosen.byName([]byte(name)).chosen = true; len(chosen.named) == MaxStations {
			return errkind.Errorf(ErrConfig, "too many stations are chosen: name fewer than %d", MaxStations)
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	*r.stations = chosen
	return nil
}

// station is a transmitter as a receiver knows it.
type station struct {
	StationStats
	sequence
	tag    uint8
	chosen bool
	// before and after are the bytes around the content of its last good body,
	// which a damaged body cannot be trusted to tell.
	before, after int
	// unconfirmed counts the damaged frames since the last authentic one. Anyone
	// could have sent them, so only the numbers of that tell whether packets were lost.
	unconfirmed int
}

// stations is all that a receiver keeps apart. The zero value has heard none.
type stations struct {
	named map[string]*station
	// unnamed has, by tag, the stations whose name has not been read yet. Those
	// that have none, and all of format 1, are the first.
	unnamed   [1 << 8]*station
	selective bool
}

func (t *stations) wanted(s *station) bool { return !t.selective || s != nil && s.chosen }

// byName finds or adds a station.
func (t *stations) byName(name []byte) *station {
	if len(name) == 0 {
		return t.unnamedWith(0)
	}
	if s := t.named[string(name)]; s != nil {
		return s
	}
	if t.named == nil {
		t.named = map[string]*station{}
	}
	if len(t.named) == MaxStations {
		delete(t.named, t.longestSilent().Name)
	}
	s := t.unnamedWith(body.Tag(name))
	t.unnamed[s.tag], s.Name = nil, string(name)
	t.named[s.Name] = s
	return s
}

func (t *stations) unnamedWith(tag uint8) *station {
	if t.unnamed[tag] == nil {
		t.unnamed[tag] = &station{tag: tag}
	}
	return t.unnamed[tag]
}

func (t *stations) longestSilent() (oldest *station) {
	for _, s := range t.named {
		if !s.chosen && (oldest == nil || s.Sample < oldest.Sample) {
			oldest = s
		}
	}
	return oldest
}

// byTag finds the sender of a frame of which only the header was read. Among
// stations with one tag, it is the one whose numbers fit best.
func (t *stations) byTag(tag uint8, seq uint32) *station {
	misfit := func(s *station) uint32 { return ahead(s.complete(seq), s.expected) }
	var best *station
	for _, s := range t.named {
		if s.tag == tag && (best == nil || cmp.Or(cmp.Compare(misfit(s), misfit(best)), strings.Compare(s.Name, best.Name)) < 0) {
			best = s
		}
	}
	if best == nil {
		return t.unnamedWith(tag)
	}
	return best
}

// all calls visit for every station.
func (t *stations) all(visit func(*station)) {
	for _, s := range t.named {
		visit(s)
	}
	for _, s := range t.unnamed {
		if s != nil {
			visit(s)
		}
	}
}
