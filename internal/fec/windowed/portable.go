package windowed

import "github.com/ofdmlink/ofdmlink/dsp/llr"

// The kernels in Go. The assembly gives the same values in the lanes in use.
//
// A branch scores at most G = 2·llr.Max + maxPrior. Any state leads to any other
// in three steps, so metrics stay within about 4G, and their sums well inside int16.
const (
	maxPrior = 1023
	// reach is the distance, 2.4 nats, at which the log-MAP correction ends.
	reach = 39
	// signRows is the number of rows whose decisions fill a uint16.
	signRows = 16
)

// mixGo adds extrinsic·scale/2¹⁵ to channel, limiting each.
func mixGo(dst, channel, extrinsic []int16, scale int16, lanes int) {
	if scale == 0 {
		for i, x := range channel[:len(dst)] {
			dst[i] = max(min(x, llr.Max), -llr.Max)
		}
		return
	}
	for at := 0; at < len(dst); at += width {
		out, own, other := dst[at:][:lanes], channel[at:][:lanes], extrinsic[at:][:lanes]
		for i := range out {
			prior := (int32(other[i])*int32(scale) + 1<<14) >> 15
			out[i] = int16(max(min(int32(own[i]), llr.Max), -llr.Max) + max(min(prior, maxPrior), -maxPrior))
		}
	}
}

func permuteGo[T uint8 | int16](dst, src []T, p *permutation, lanes int) {
	for row, source := range p.rows {
		in, out := (*[width]T)(src[int(source)*width:]), dst[row*width:][:lanes]
		for i, index := range p.lanes[row*width:][:lanes] {
			out[i] = in[laneAt(index)]
		}
	}
}

// signsGo puts the sign of a+b in row r into bit r%signRows of row r/signRows of dst.
func signsGo(dst []uint16, a, b []int16, lanes int) {
	clear(dst)
	for row := range uint(len(a) / width) {
		out, x, y := dst[row/signRows*width:][:lanes], a[row*width:][:lanes], b[row*width:][:lanes]
		for i := range out {
			out[i] |= uint16(x[i]+y[i]) >> 15 << (row % signRows)
		}
	}
}
