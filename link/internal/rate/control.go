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
	missed   bool // the peer has not heard our latest turn
	unsteady bool // the SNR has jumped
	shaken   bool

	chances []float64 // of each mode, at present
	bulk    int
	// The modes to try beside bulk, or bulk if there is no call to.
	faster, sturdier int
	fullBursts       int
}

type tally struct{ arrived, lost float64 }

const (
	// ampleMargin, in dB, is where more boost would only disturb others.
	ampleMargin = 12.0
	// The losses of one turn often have one cause, so no more than this many count.
	independentLosses = 5.0
	// Waiting for a repair holds up a lane about as much as sending this many more bursts would.
	repairCost = 1.5
	// Every so many full bursts, one tries a faster mode that has at least trialChance.
	fasterEvery = 24
	trialChance = 0.3
	// While more than doubtfulLoss is put down to other causes than noise, a sturdier mode puts that to the test.
	sturdierEvery = 6
	doubtfulLoss  = 0.04
)

// NewControl chooses among modes. With fixedBoost each is always sent with its Boost.
func NewControl(modes []Mode, fixedBoost bool) *Control {
	c := &Control{
		modes: modes, fixedBoost: fixedBoost, slowest: Sturdiest(modes),
		capacity: make([]int, len(modes)), tallies: make([]tally, len(modes)), chances: make([]float64, len(modes)),
	}
	for i := range modes {
		c.capacity[i] = modes[i].Fit(modes[i].longestBurst())
	}
	c.Reset()
	return c
}

// Reset forgets the channel.
func (c *Control) Reset() {
	c.belief, c.reported = belief{}, false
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
	jumped := c.reported && math.Abs(snr-c.snr) > fadeStep
	// A lone fade explains its losses. Where the SNR keeps jumping, they have to buy a margin.
	excused := !c.reported || jumped && !c.unsteady
	var all tally
	for i, t := range c.tallies {
		all = tally{all.arrived + t.arrived, all.lost + t.lost}
		if t.arrived+t.lost > 0 && !excused {
			share := min(1, independentLosses/t.lost)
			c.belief.observe(c.margin(i)-c.spareBoost(i), c.modes[i].Width, share*t.arrived, share*t.lost)
		}
	}
	c.unsteady, c.shaken = jumped, jumped || all.lost > max(all.arrived, 1)
	clear(c.tallies)
	c.belief.weigh(math.Exp(-float64(now-c.learntAt) / float64(memory)))
	c.snr, c.reported, c.learntAt, c.missed = snr, true, now, false
	c.rank()
}

// Shaken reports whether the latest report came as a surprise, so that the next is needed soon.
func (c *Control) Shaken() bool { return c.shaken }

// Miss takes whether the peer has missed our latest turn. Nothing is then assumed of the channel.
func (c *Control) Miss(missed bool) {
	if missed != c.missed {
		c.missed = missed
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
		switch c.fullBursts++; {
		case c.fullBursts%fasterEvery == 0:
			return c.choice(c.faster)
		case c.fullBursts%sturdierEvery == 1:
			return c.choice(c.sturdier)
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

func (c *Control) blind() bool { return !c.reported || c.missed }

func (c *Control) margin(mode int) float64 { return c.snr - c.modes[mode].Need }

func (c *Control) choice(mode int) Choice {
	return Choice{mode, c.modes[mode].Boost - c.spareBoost(mode), c.capacity[mode]}
}

func (c *Control) spareBoost(mode int) float64 {
	if c.fixedBoost || c.blind() {
		return 0
	}
	return min(math.Floor(max(c.margin(mode)-max(c.belief.offset, 0)-ampleMargin, 0)), c.modes[mode].Boost)
}

func (c *Control) speed(mode int) float64 {
	return float64(c.capacity[mode]) / c.modes[mode].Air(c.capacity[mode]).Seconds()
}

func (c *Control) rank() {
	c.bulk, c.faster, c.sturdier = c.slowest, c.slowest, c.slowest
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
	c.chooseTrials()
}

func (c *Control) chooseTrials() {
	c.faster, c.sturdier = c.bulk, c.bulk
	doubtful := c.belief.floor > doubtfulLoss
	for i, p := range c.chances {
		if c.speed(i) > 1.03*c.speed(c.bulk) && p >= trialChance && (c.faster == c.bulk || p > c.chances[c.faster]) {
			c.faster = i
		}
		if doubtful && c.modes[i].Need < c.modes[c.bulk].Need-1 && (c.sturdier == c.bulk || c.speed(i) > c.speed(c.sturdier)) {
			c.sturdier = i
		}
	}
}
