package ksp

import (
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme"
)

// unevenNoise is the ratio of the pilots' mean noise to their typical noise that shows a neighbour.
const unevenNoise = 1.5

// EstimateNoise measures the noise by how the pilot carriers differ between the
// loaded blocks, of which there must be two or more, and returns its variance.
func (r *Receiver) EstimateNoise() float32 {
	const moving = 1.3 // the ratio of the two measures that chance does not give
	variance := r.pilotScatter()
	r.uneven = stat.Mean(r.powers) > unevenNoise*variance*float32(r.Blocks()-1)
	if r.Blocks() > 2 {
		if bend := r.pilotBend(); variance > moving*bend {
			variance = bend
		}
	}
	r.noise = max(variance/float32(r.Period()), scheme.MinNoise)
	return r.noise
}

// pilotScatter is the pilots' variance about their mean, which is right for a constant channel.
func (r *Receiver) pilotScatter() float32 {
	mean, residual := r.pilotScratch()
	clear(mean)
	for i := range r.Blocks() {
		vec.AddScaled(mean, r.pilots.Row(i), complex(1/float32(r.Blocks()), 0))
	}
	for i := range r.Blocks() {
		vec.Sub(residual, r.pilots.Row(i), mean)
		vec.AddPower(r.powers, residual)
	}
	return typicalSum(r.powers, r.Blocks()-1)
}

// pilotBend is the variance by second differences, which a moving channel hardly enters.
func (r *Receiver) pilotBend() float32 {
	residual, _ := r.pilotScratch()
	for i := 2; i < r.Blocks(); i++ {
		vec.Add(residual, r.pilots.Row(i), r.pilots.Row(i-2))
		vec.AddScaled(residual, r.pilots.Row(i-1), -2)
		vec.AddPower(r.powers, residual)
	}
	return typicalSum(r.powers, r.Blocks()-2) / 6
}

// pilotScratch clears a power for each pilot, and returns two spare rows.
func (r *Receiver) pilotScratch() (a, b []complex64) {
	r.powers = scratch.Resize(r.powers, r.Pilots)
	clear(r.powers)
	return r.spare[:r.Pilots], r.spare[r.Pilots:][:r.Pilots]
}

// typicalSum is the mean term of sums of n terms each, leaving out the sums that interference has hit.
func typicalSum(sums []float32, n int) float32 {
	return stat.Typical(sums, stat.Chance(n)) / float32(n)
}

// blankJammedPilots drops the pilots that are far stronger than any channel makes them.
func (r *Receiver) blankJammedPilots() {
	const jammed = 20
	r.powers = scratch.Resize(r.powers, len(r.pilots.Data))
	vec.Power(r.powers, r.pilots.Data)
	ceiling := jammed * stat.Typical(r.powers, 4)
	for i, p := range r.powers {
		if p > ceiling {
			r.pilots.Data[i] = 0
		}
	}
}

// discountInterference lowers the weights of the carriers, and then the blocks,
// that hold more power than channel and noise explain.
func (r *Receiver) discountInterference() {
	r.powers = scratch.Resize(r.powers, 2*r.Data())
	clear(r.powers)
	received, expected := r.powers[:r.Data()], r.powers[r.Data():]
	for i := range r.data.y.Rows {
		vec.AddPower(received, r.data.y.Row(i))
	}
	for i := range r.data.h.Rows {
		vec.AddPower(expected, r.data.h.Row(i))
	}
	perBlock, perRow, tolerance := 1/float32(r.data.y.Rows), 1/float32(r.data.h.Rows), stat.Chance(r.Blocks())
	for k, weight := range r.data.weight[:r.Data()] {
		if power, signal := received[k]*perBlock, expected[k]*perRow; power*weight > tolerance*(signal*weight+1) {
			r.data.weight[k] = 1 / (power - signal)
		}
	}
	r.discountBlocks()
}

func (r *Receiver) discountBlocks() {
	const louder = 1.3
	r.powers = scratch.Resize(r.powers, r.Blocks())
	for i := range r.powers {
		r.powers[i] = vec.Energy(r.data.y.Row(i)) / float32(r.Data())
	}
	usual := stat.Typical(r.powers, 1.15)
	// A channel that is known to move explains a louder block.
	for i, power := range r.powers {
		if power <= louder*usual {
			continue
		}
		_, h, _ := r.data.Block(i)
		if excess := power - louder*max(usual, vec.Energy(h)/float32(r.Data())); excess > 0 {
			r.data.addNoise(i, excess)
		}
	}
}

// addNoise gives one block more noise than the others.
func (c *Carriers) addNoise(block int, variance float32) {
	c.weighEachBlock()
	weights := scratch.Row(c.weight, block, c.y.Cols)
	for k, w := range weights {
		weights[k] = w / (1 + w*variance)
	}
}

// residualSNR measures the SNR on the data carriers once their symbols are
// certain, which has many more samples to go on than the pilots.
func (r *Receiver) residualSNR(symbols []complex64) float64 {
	residual := r.spare[:r.Data()]
	var signal, noise float32
	for i := range r.Blocks() {
		y, h, _ := r.data.Block(i)
		vec.Mul(residual, h, scratch.Row(symbols, i, r.Data()))
		signal += real(vec.Dot(y, residual))
		vec.Sub(residual, y, residual)
		noise += vec.Energy(residual)
	}
	_, _, weight := r.data.Block(0)
	// Both go back from the scale of the carriers to that of the samples.
	gain, noiseGain := r.scale*float32(r.Carriers), 1/(r.noise*weight[stat.ArgMax(weight)])
	signal /= float32(len(symbols)) * gain * gain
	noise /= float32(len(symbols)) * noiseGain
	return float64(max(signal, scheme.MinNoise) / max(noise, scheme.MinNoise))
}
