package sim

import (
	"math"
	"math/cmplx"

	"github.com/ofdmlink/ofdmlink/dsp/resample"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
)

// sampleClock samples the signal again with the receiver's clock.
type sampleClock struct {
	step    float64 // input samples per output sample
	next    float64 // where in the backlog the next output lies
	backlog [][]complex64
}

// clockLatency is how many inputs must follow an instant before it comes out.
const clockLatency = resample.RetimeMargin + 1

func newSampleClock(ppm float64, antennas int) *sampleClock {
	return &sampleClock{step: 1 + ppm/1e6, next: clockLatency, backlog: makeLanes(antennas, clockLatency)}
}

// process replaces each lane with the outputs that it completes.
func (c *sampleClock) process(lanes [][]complex64) {
	room := float64(len(c.backlog[0])+len(lanes[0])-clockLatency) - c.next
	n := max(0, int(math.Ceil(room/c.step)))
	end := c.next + float64(n)*c.step
	used := int(end) - clockLatency
	for a := range lanes {
		in := append(c.backlog[a], lanes[a]...)
		lanes[a] = lanes[a][:n]
		resample.Retime(lanes[a], in, c.next, c.step)
		c.backlog[a] = in[:copy(in, in[used:])]
	}
	c.next = end - float64(used)
}

// carrier is the difference between the two ends' local oscillators. All
// antennas share it.
type carrier struct {
	phase, step float64 // radians, and radians per sample
	walk        float64 // standard deviation of a step of the phase noise
	drift       float64 // the change of step in each sample
	turn, since int     // samples between the drift's turns, and since the last
	rng         *random.Rand
	phasors     []complex64
}

func newCarrier(cfg Config, offset float64, rng *random.Rand) *carrier {
	return &carrier{
		step:    2 * math.Pi * offset / cfg.Rate,
		walk:    math.Sqrt(2 * math.Pi * cfg.Linewidth / cfg.Rate),
		drift:   2 * math.Pi * cfg.Drift / (cfg.Rate * cfg.Rate),
		turn:    int(min(60*cfg.Rate, math.MaxInt32/2)),
		rng:     rng,
		phasors: make([]complex64, laneSize),
	}
}

func (c *carrier) process(lanes [][]complex64) {
	n := len(lanes[0])
	switch {
	case c.walk > 0:
		for i := range n {
			c.phasors[i] = complex64(cmplx.Rect(1, c.phase))
			c.phase += c.step + c.walk*c.rng.NormFloat64()
		}
		for _, lane := range lanes {
			vec.Mul(lane, lane, c.phasors)
		}
	case c.step != 0:
		for _, lane := range lanes {
			vec.Rotate(lane, lane, c.phase, c.step)
		}
		c.phase += c.step * float64(n)
	}
	c.phase = math.Remainder(c.phase, 2*math.Pi)
	// A block is so short that the frequency may move in steps.
	c.step += c.drift * float64(n)
	if c.since += n; c.since >= c.turn {
		c.drift, c.since = -c.drift, c.since-c.turn
	}
}
