package implicit

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// noise is whatever the channel and the belief leave unexplained.
type noise struct {
	variance float32 // on an ordinary carrier
	// trust and blockTrust are below 1 by as much as a carrier or a block has more than that.
	trust, blockTrust []float32
	jammed            bool // whether any carrier has

	// level is each carrier's unexplained power, and data the part of it that is unknown symbols.
	level, data []float32
	symbolError []complex64
}

func newNoise(used int) noise {
	return noise{
		trust: make([]float32, used), level: make([]float32, used), data: make([]float32, used),
		symbolError: make([]complex64, used),
	}
}

func (n *noise) reset(blocks int) {
	n.blockTrust, n.jammed = scratch.Resize(n.blockTrust, blocks), false
	scratch.Fill(n.blockTrust, 1)
	scratch.Fill(n.trust, 1)
}

// measureClutter takes all that is received as noise, which is how the pilots see it.
func (r *Receiver) measureClutter() {
	if r.knownNoise {
		return
	}
	n := &r.noise
	clear(n.level)
	clear(n.data)
	for _, y := range r.y {
		for i := range r.Blocks {
			vec.AddPower(n.level, y.Row(i))
		}
	}
	// Only a jammer may lose weight. A carrier is also strong where the data happens
	// to lie along the pilot, and discounting those would shrink the estimate.
	const jammer = 4
	n.weighCarriers(r.rows(), scheme.MinNoise, jammer*tolerance(r.rows()))
}

// measureNoise works on the residual. Data that is not decided is still in it,
// and its power has to be taken off. Soft decisions explain some of the noise as
// data instead, and their variance has to be added.
func (r *Receiver) measureNoise() {
	n := &r.noise
	clear(n.level)
	clear(n.symbolError)
	clear(n.blockTrust)
	for rx := range r.Antennas {
		for i := range r.Blocks {
			vec.AddPower(n.level, r.residual[rx].Row(i))
			n.blockTrust[i] += vec.Energy(r.residual[rx].Row(i)) / float32(r.Antennas*r.Used)
			for tx := range r.Antennas {
				h := r.response(tx, rx, i)
				vec.Mul(r.spare, h, r.belief.variance.Row(r.row(tx, i)))
				vec.AddMulConj(n.symbolError, r.spare, h)
			}
		}
	}
	if r.belief.basis == onDecisions {
		clear(n.data)
		for k, symbolError := range n.symbolError {
			n.level[k] += real(symbolError)
		}
	} else {
		for k, symbolError := range n.symbolError {
			n.data[k] = real(symbolError)
		}
	}
	floor := float32(scheme.MinNoise)
	if r.belief.basis != onDecisions {
		floor = max(floor, r.estimateError())
	}
	n.weighCarriers(r.rows(), floor, tolerance(r.rows()))
	n.weighBlocks()
}

// estimateError is about the power by which an estimate misses while data is
// its noise (Dinis, 11), for a channel of a few paths.
func (r *Receiver) estimateError() float32 {
	const taps = 10
	known := r.pilotEnergy()
	if r.belief.basis == onDecoded {
		known += float32(r.Blocks * r.Used)
	}
	return r.unknownPower() * float32(taps*r.Antennas) * float32(1+r.Beta) / known
}

// pilotEnergy is that of one antenna's pilots in the frame, in data symbols.
func (r *Receiver) pilotEnergy() float32 {
	return float32(r.Beta) * float32(r.Blocks*r.Used)
}

// tolerance is how many times stronger than expected a carrier may be, over so many blocks, and keep its trust.
func tolerance(terms int) float32 { return max(stat.Chance(terms), 2) }

// weighCarriers finds the variance, and the carriers that are over limit times as
// strong as expected. level and data are sums of the given number of terms.
func (n *noise) weighCarriers(terms int, floor, limit float32) {
	const rounds = 3
	count := float32(terms)
	excess, ordinary := stat.Mean(n.level)*count, 0
	for range rounds {
		var sum float32
		before := ordinary
		ordinary = 0
		for k, level := range n.level {
			if level <= limit*(n.data[k]+excess) {
				sum += level - n.data[k]
				ordinary++
			}
		}
		excess = max(sum/float32(max(ordinary, 1)), floor*count)
		if ordinary == before {
			break
		}
	}
	n.variance, n.jammed = excess/count, false
	for k, level := range n.level {
		n.trust[k] = 1
		if level > limit*(n.data[k]+excess) {
			n.trust[k], n.jammed = excess/(level-n.data[k]), true
		}
	}
}

// weighBlocks turns the residual power of each block, which blockTrust holds, into its trust.
func (n *noise) weighBlocks() {
	const louder = 1.3
	usual := stat.Typical(n.blockTrust, 1.15)
	for i, power := range n.blockTrust {
		n.blockTrust[i] = n.variance / (n.variance + max(power-louder*usual, 0))
	}
}
