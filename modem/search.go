package modem

import (
	"cmp"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/phy/acquire"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/internal/phy/search"
	"github.com/ofdmlink/ofdmlink/radio"
)

// SearchAll is the ReceiverConfig.Search that looks in the whole stream.
const SearchAll = math.MaxFloat64

// searchPlan is the part of a stream that the front end passes on. Frequencies are in Hz.
type searchPlan struct {
	// centre is how far above the stream's centre that part lies, and passband its half width.
	centre, passband float64
	// ratio is its rate over the waveform's. Zero means that it is the signal's own channel.
	ratio int
	// reach is how far from centre a carrier is looked for.
	reach float64
	// limit is how far from the expected frequency a burst is taken.
	limit float64
}

func planSearch(p *Profile, info radio.Info, hz float64) (searchPlan, error) {
	if !(hz >= 0) {
		return searchPlan{}, errkind.Errorf(ErrConfig, "a search of %v Hz is out of range: use a positive number, or 0 for the default", hz)
	}
	plan := searchPlan{centre: info.Offset, passband: passband(p, info.Rate, 0.45), limit: cmp.Or(hz, math.Inf(1))}
	// A carrier that starts at the edge of the usual range may drift out of it.
	const drifted = 1.04
	wanted, own := cmp.Or(hz, drifted*profile.UsualOffset), acquire.MaxOffset*p.Rate()
	// A stream that is no wider than the channel has no neighbours in it, and is searched only on request.
	if wide := own >= profile.UsualOffset; wide && wanted <= own || info.Rate <= p.Rate() && hz <= own {
		return plan, nil
	}
	// A robust MCS decodes without the quarter of its band that may then lie outside the stream.
	edge := info.Rate/2 - p.Bandwidth()/4
	low, high := max(info.Offset-wanted, -edge), min(info.Offset+wanted, edge)
	plan.centre, plan.reach = (low+high)/2, (high-low)/2
	plan.passband = min(plan.reach+p.Rate()/2, max(0.46*info.Rate, plan.passband))

	// A resampler is quick only if its ratio is modest.
	const mostDecimation = 256
	for plan.ratio = 1; ; plan.ratio *= 2 {
		rate := plan.rate(p)
		if rate >= info.Rate || plan.passband <= quickShare*rate && info.Rate <= mostDecimation*rate {
			return plan, nil
		}
		if plan.ratio == search.MaxRatio(p.p.Head) {
			return plan, errkind.Errorf(ErrConfig, "profile %s cannot be sought in so wide a band: search at most %sHz",
				p.Name(), si.Format(widestSearch(p)))
		}
	}
}

// quickShare is the largest passband, as a share of its rate, with which a resampler is quick.
const quickShare = 0.375

// widestSearch is the most Hz that a profile can be sought within, in a stream of any rate.
func widestSearch(p *Profile) float64 {
	return math.Floor((quickShare*float64(search.MaxRatio(p.p.Head))-1)*p.Rate()/1e3) * 1e3
}

// rate is that of the front end's output.
func (s searchPlan) rate(p *Profile) float64 { return p.Rate() * float64(max(s.ratio, 1)) }

// lookout watches a band that is wider than the signal for preambles.
type lookout struct {
	splitter *search.Splitter
	scanner  *search.Scanner
	// band has each antenna's samples that wait to fill a block.
	band, rest [][]complex64
}

func newLookout(p *Profile, plan searchPlan) *lookout {
	l := &lookout{
		splitter: search.NewSplitter(p.p.Head, plan.ratio, p.Antennas()),
		band:     make([][]complex64, p.Antennas()), rest: make([][]complex64, p.Antennas()),
	}
	l.scanner = search.NewScanner(l.splitter, p.p.Head, plan.reach/p.Rate())
	appendZeros(l.band, l.splitter.Lead())
	return l
}

// scan calls visit with the sightings of each block that the band now completes.
func (l *lookout) scan(visit func([]search.Sighting)) {
	copy(l.rest, l.band)
	for len(l.rest[0]) >= l.splitter.Needs() {
		used := l.splitter.Split(l.rest)
		for a := range l.rest {
			l.rest[a] = l.rest[a][used:]
		}
		visit(l.scanner.Scan())
	}
	for a, rest := range l.rest {
		if len(rest) < len(l.band[a]) {
			l.band[a] = append(l.band[a][:0], rest...)
		}
	}
}

func appendZeros(antennas [][]complex64, n int) {
	for a, x := range antennas {
		antennas[a] = append(x, make([]complex64, n)...)
	}
}
