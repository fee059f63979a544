package hackrf

// board is the firmware's number for a model.
type board uint8

// The HackRF Pro has another transceiver chip, the MAX2831. It takes the One's gains, but its
// transmit gain stops at 31 dB, and its LNA has three levels, of which each stands for two steps.
const (
	pro                   board = 5
	proMaxLNA, proLNAStep       = 32, 16
	proMaxTXGain                = 31
)

// stages are the receive gains in dB.
type stages struct{ lna, vga uint32 }

func (s stages) total() float64 { return float64(s.lna + s.vga) }

// lna returns the highest gain of the LNA, and its step.
func (b board) lna() (highest, step uint32) {
	if b == pro {
		return proMaxLNA, proLNAStep
	}
	return maxLNA, lnaStep
}

// gains returns the receive gains in dB, lowest first.
func (b board) gains() (steps []float64) {
	highest, _ := b.lna()
	for db := uint32(0); db <= highest+maxVGA; db += vgaStep {
		steps = append(steps, float64(db))
	}
	return steps
}

// splitGain keeps the two stages level, which trades noise against overload.
func (b board) splitGain(db float64) stages {
	highest, step := b.lna()
	total := uint32(db)
	lna := min((total+step)/(2*step)*step, highest)
	return stages{lna, total - lna}
}

// actual returns the gains that the board has when it is given s.
func (b board) actual(s stages) stages {
	_, step := b.lna()
	return stages{s.lna / step * step, s.vga}
}
