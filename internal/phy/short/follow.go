package short

import (
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/internal/numeric/linalg"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
	"github.com/ofdmlink/ofdmlink/internal/phy/scheme/cp"
)

// worthFollowing is the noise, in a burst of unit power, above which undecoded symbols say too little about the channel.
const worthFollowing = 0.4

// follower is the scratch for fitting a channel to one block.
type follower struct {
	constraint   *cp.Constraint
	matched, fit linalg.Matrix
}

// follow is the second attempt, for a channel that has moved on since the header,
// as in fast fading or while a transmitter's carrier settles. Each block gets an offset
// from its own prefix, and a channel from its own symbols. That leaves a quarter turn open, which the CRC decides.
func (d *demodulator) follow() (ok bool) {
	const iterations = 3
	// The failed attempt's beliefs have spoilt the channel.
	d.channel.fit(d.received, d.sent[:d.headLen], d.noise)
	d.equalise()
	blocks, turn := len(d.y)/used, d.channel.turn
	for i := range blocks {
		turn = d.prefixTurn(i, turn)
		d.split(scratch.Row(d.y, i, used), d.transform, d.headLen+(i+1)*period, turn)
		if i > 0 {
			copy(scratch.Row(d.response, i, used), scratch.Row(d.response, i-1, used))
		}
		d.fitBlock(i)
	}
	// The last round comes back to no turn at all, which is the best guess.
	for round := range 1<<(2*blocks) + 1 {
		d.codec.Start(d.soft)
		for range iterations {
			if d.codec.Iterate() {
				return true
			}
		}
		d.turnBlock(blocks - 1)
		if blocks > 1 && round%4 == 3 {
			d.turnBlock(0)
		}
	}
	return false
}

// prefixTurn is the carrier offset by which a block's end differs from its prefix, within half a carrier of
// another (van de Beek, Sandell and Börjesson, "ML Estimation of Time and Frequency Offset in OFDM Systems").
func (d *demodulator) prefixTurn(i int, near float64) float64 {
	x := d.received[d.headLen+i*period+taps/2:]
	return near + math.Remainder(stat.Angle(vec.Dot(x[carriers:][:prefix], x))-near*carriers, 2*math.Pi)/carriers
}

func (d *demodulator) turnBlock(i int) {
	response := scratch.Row(d.response, i, used)
	vec.Scale(response, response, 1i)
	d.demap(i)
}

// fitBlock moves a block's response to where its undecoded symbols put it.
func (d *demodulator) fitBlock(i int) {
	const rounds = 5
	f := &d.follower
	y, response := scratch.Row(d.y, i, used), scratch.Row(d.response, i, used)
	symbols, energies := scratch.Row(d.symbols, i, used), scratch.Row(d.energies, i, used)
	vec.Scale(response, response, stat.Phasor(blindPhase(y, response)))
	f.matched.Resize(1, used)
	for range rounds {
		d.demap(i)
		qpsk.Soft(symbols, energies, scratch.Row(d.soft, i, 2*used), len(d.soft))
		vec.MulConj(f.matched.Data, y, symbols)
		f.constraint.Fit(&f.fit, &f.matched, energies, d.carrierNoise())
		copy(response, f.fit.Data)
		d.weigh(i)
	}
	d.demap(i)
}

// blindPhase is by how much QPSK symbols are turned from a response, within an eighth
// of a turn (Viterbi and Viterbi, "Nonlinear estimation of PSK-modulated carrier phase").
func blindPhase(y, response []complex64) float64 {
	var sum complex64
	for k, h := range response {
		z := y[k] * stat.Conj(h)
		z *= z * complex(1/(stat.Sqrt(stat.Power(z))+1e-12), 0)
		sum -= z * z
	}
	return stat.Angle(sum) / 4
}
