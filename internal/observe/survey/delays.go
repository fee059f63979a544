package survey

import (
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	binsPerSample = 8
	// profileFloor is the least power, relative to the strongest bin's, that a delay is expected to have.
	profileFloor = 1e-3
)

// delayProfile is the mean power that arrives at each delay. Each frame counts its
// delays from its own first path, which may have faded or be an error of the fit.
// So a frame is added at the delay where the profile so far makes its paths likeliest.
type delayProfile struct {
	binRate float64 // bins per second
	power   []float64
	origin  int // the bin of the first frame's first path
	frames  int64
	weight  float64
	// cost is the inverse of the smoothed profile, as of when the weight was costWeight.
	cost       []float64
	costWeight float64
}

func newDelayProfile(p *modem.Profile) *delayProfile {
	span := p.ImpulseLen() * binsPerSample
	return &delayProfile{binRate: p.Rate() * binsPerSample, origin: span, power: make([]float64, 3*span), cost: make([]float64, 3*span)}
}

func (d *delayProfile) bin(p modem.Path) int { return int(math.Round(p.Delay.Seconds() * d.binRate)) }

func (d *delayProfile) add(paths []modem.Path, weight float64) {
	if len(paths) == 0 {
		return
	}
	first := d.origin
	if d.frames > 0 {
		first = d.likeliestPlace(paths)
	}
	for _, p := range paths {
		d.power[first+d.bin(p)] += weight * float64(stat.Power(p.Gain))
	}
	d.frames++
	if d.weight += weight; d.weight > 1.1*d.costWeight {
		d.updateCost()
	}
}

// likeliestPlace is the bin for the first path. For Rayleigh paths, it has the least sum of power over expected power.
func (d *delayProfile) likeliestPlace(paths []modem.Path) (best int) {
	least, last := math.Inf(1), d.bin(paths[len(paths)-1])
	for first := 0; first+last < len(d.cost); first++ {
		var sum float64
		for _, p := range paths {
			if sum += float64(stat.Power(p.Gain)) * d.cost[first+d.bin(p)]; sum >= least {
				break
			}
		}
		if sum < least {
			best, least = first, sum
		}
	}
	return best
}

func (d *delayProfile) updateCost() {
	d.smooth(d.cost)
	floor := profileFloor * slices.Max(d.cost)
	for i, p := range d.cost {
		d.cost[i] = 1 / (p + floor)
	}
	d.costWeight = d.weight
}

// smooth spreads each bin over a sample on either side, which is about what a burst resolves.
func (d *delayProfile) smooth(dst []float64) {
	clear(dst)
	for i, p := range d.power {
		for j := max(i-binsPerSample+1, 0); p > 0 && j < min(i+binsPerSample, len(dst)); j++ {
			dst[j] += p * (1 + math.Cos(math.Pi*float64(j-i)/binsPerSample)) / 2
		}
	}
}

// spread is the RMS delay spread in seconds.
func (d *delayProfile) spread() float64 {
	var total, mean, square float64
	for i, p := range d.power {
		delay := float64(i - d.origin)
		total, mean, square = total+p, mean+p*delay, square+p*delay*delay
	}
	return math.Sqrt(max(square/total-mean*mean/(total*total), 0)) / d.binRate
}

// curve is the smoothed profile in dB under its peak, against µs after its first peak.
func (d *delayProfile) curve() (points []point) {
	smooth := make([]float64, len(d.power))
	d.smooth(smooth)
	peak := slices.Max(smooth)
	from := slices.IndexFunc(smooth, func(p float64) bool { return p > profileFloor*peak })
	first, to := slices.IndexFunc(smooth, func(p float64) bool { return p > peak/30 }), len(smooth)
	for first+1 < to && smooth[first+1] > smooth[first] {
		first++
	}
	for smooth[to-1] <= profileFloor*peak {
		to--
	}
	for i := max(from-binsPerSample, 0); i < min(to+2*binsPerSample, len(smooth)); i++ {
		points = append(points, point{float64(i-first) / d.binRate * 1e6, 10 * math.Log10(max(smooth[i]/peak, profileFloor))})
	}
	return points
}
