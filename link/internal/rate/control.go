package rate

import (
	"math"
	"time"
)

// Choice is how to send a burst.
type Choice struct {
	Mode  int
	Boost float64
	// Bytes is the most that the burst should hold.
	Bytes int
}

// Control adapts one direction.
type Control struct {
	modes      []Mode
	fixedBoost bool
	capacity   []int // the bytes in a full burst of each mode
	slowest    int

	belief   belief
	tallies  []tally
	learntAt time.Duration

	reported bool
	snr      float64
	misses   int

	chances []float64 // of each mode, at present
	bulk    int
	trial   int // a faster mode that may work, or bulk
	trialIn int // full bursts
}

type tally struct{ arrived, lost float64 }

const (
	// ampleMargin, in dB, is where more boost would only disturb others.
	ampleMargin = 12.0
	// missPenalty, in dB, is the fade that one unanswered turn suggests.
	missPenalty = 8.0
	// The losses of one turn often have one cause, so no more than this many count.
	independentLosses = 5.0
	// Waiting for a repair holds up a lane about as much as sending this many more bursts would.
	repairCost = 1.5
	// Every so many full bursts, one tries a faster mode that has at least trialChance.
	trialEvery  = 24
	trialChance = 0.3
)

// NewControl chooses among modes. With fixedBoost each is always sent with its Boost.
func NewControl(modes []Mode, fixedBoost bool) *Control {
	c := &Control{
		modes: modes, fixedBoost: fixedBoost,
		capacity: make([]int, len(modes)), tallies: make([]tally, len(modes)), chances: make([]float64, len(modes)),
	}
	for i := range modes {
		m := &modes[i]
		c.capacity[i] = m.Fit(m.longestBurst())
		if m.Need < modes[c.slowest].Need {
			c.slowest = i
		}
	}
	c.Reset()
	return c
}

// Reset forgets the channel.
func (c *Control) Reset() {
	c.belief, c.reported, c.misses = belief{}, false, 0
	clear(c.tallies)
	c.belief.weigh(1)
	c.rank()
}

// Mode is the one that a Choice names.
func (c *Control) Mode(i int) *Mode { return &c.modes[i] }

// Sturdiest is how to reach a peer of whom nothing is known.
func (c *Control) Sturdiest() Choice {
	return Choice{c.slowest, c.modes[c.slowest].Boost, c.capacity[c.slowest]}
}

// Bulk is how a long backlog would be sent.
func (c *Control) Bulk() Choice { return c.choice(c.bulk) }

// Speed is the bytes a second within such bursts.
func (c *Control) Speed() float64 { return c.speed(c.bulk) }

// SNR is what the peer has reported last.
func (c *Control) SNR() float64 { return c.snr }

// Count notes what came of a burst, for the next Learn.
func (c *Control) Count(mode, bytes int, arrived bool) {
	// A short burst has spare parity, so its arrival says little about full ones.
	if t := &c.tallies[mode]; !arrived {
		t.lost++
	} else if bytes >= c.capacity[mode]/4 {
		t.arrived++
	}
}

// Learn takes the SNR that the peer saw in the counted bursts. Evidence fades over memory.
func (c *Control) Learn(now, memory time.Duration, snr float64) {
	fading := c.reported && math.Abs(snr-c.snr) > fadeStep
	for i, t := range c.tallies {
		if t.arrived+t.lost > 0 && !fading {
			share := min(1, independentLosses/t.lost)
			c.belief.observe(snr-c.modes[i].Need, c.modes[i].Width, share*t.arrived, share*t.lost)
		}
	}
	clear(c.tallies)
	c.belief.weigh(math.Exp(-float64(now-c.learntAt) / float64(memory)))
	c.snr, c.reported, c.learntAt, c.misses = snr, true, now, 0
	c.rank()
}

// Miss takes the number of turns in a row that the peer has not heard.
func (c *Control) Miss(misses int) {
	if misses != c.misses {
		c.misses = misses
		c.rank()
	}
}

// Choose is how to send the next burst of a backlog. If it holds all that is left,
// its loss would cost a whole round, which is worth a sturdier mode.
func (c *Control) Choose(backlog int, round time.Duration) Choice {
	if c.blind() {
		return c.Sturdiest()
	}
	if backlog > c.capacity[c.bulk] {
		if c.trialIn--; c.trialIn < 0 {
			c.trialIn = trialEvery
			return c.choice(c.trial)
		}
		return c.Bulk()
	}
	best, lowest := c.bulk, math.Inf(1)
	for i, p := range c.chances {
		air := float64(c.modes[i].Air(backlog))
		// The margin decides between modes that are equally quick and sure.
		cost := (air+(1-p)*float64(round))/p + c.modes[i].Need
		if backlog <= c.capacity[i] && cost < lowest {
			best, lowest = i, cost
		}
	}
	return c.choice(best)
}

func (c *Control) blind() bool { return !c.reported || c.misses > 1 }

func (c *Control) margin(mode int) float64 {
	return c.snr - missPenalty*float64(c.misses) - c.modes[mode].Need
}

func (c *Control) choice(mode int) Choice {
	boost := c.modes[mode].Boost
	if !c.fixedBoost && !c.blind() {
		spare := math.Floor(max(c.margin(mode)-ampleMargin, 0))
		boost = max(boost-spare, 0)
	}
	return Choice{mode, boost, c.capacity[mode]}
}

func (c *Control) speed(mode int) float64 {
	return float64(c.capacity[mode]) / c.modes[mode].Air(c.capacity[mode]).Seconds()
}

func (c *Control) rank() {
	c.bulk, c.trial = c.slowest, c.slowest
	if c.blind() {
		return
	}
	// Where nothing is likely to arrive, the slowest mode is the best hope.
	best := 0.1 * c.speed(c.slowest)
	for i := range c.modes {
		p := c.belief.expect(c.margin(i), c.modes[i].Width)
		c.chances[i] = max(p, 1e-9)
		if goodput := c.speed(i) * p / (1 + repairCost*(1-p)); goodput > best {
			c.bulk, best = i, goodput
		}
	}
	c.trial = c.bulk
	for i, p := range c.chances {
		if c.speed(i) > 1.03*c.speed(c.bulk) && p >= trialChance && (c.trial == c.bulk || p > c.chances[c.trial]) {
			c.trial = i
		}
	}
}
