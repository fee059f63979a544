//go:build !noasm

package windowed

import "github.com/ofdmlink/ofdmlink/internal/kernel/simd"

// neonLanes is a quarter of a row: the sweeps take one quarter at a time.
const neonLanes = width / 4

func mix(dst, channel, extrinsic []int16, scale int16, lanes int) {
	if simd.Active == simd.Portable {
		mixGo(dst, channel, extrinsic, scale, lanes)
		return
	}
	mixNEON(dst, channel[:len(dst)], extrinsic[:len(dst)], scale)
}

func permute(dst, src []int16, p *permutation, lanes int) {
	if simd.Active == simd.Portable {
		permuteGo(dst, src, p, lanes)
		return
	}
	permuteNEON(dst[:len(p.lanes)], src[:len(p.lanes)], p.rows, p.lanes)
}

func signs(dst []uint16, a, b []int16, lanes int) {
	if simd.Active == simd.Portable {
		signsGo(dst, a, b, lanes)
		return
	}
	signsNEON(dst[:(len(a)/width+signRows-1)/signRows*width], a, b[:len(a)])
}

func (s *sweep) backward(m *metrics) {
	if simd.Active == simd.Portable {
		s.backwardGo(m)
		return
	}
	for lane := 0; lane < s.lanes; lane += neonLanes {
		backwardNEON(m, s.beta, s.sys, s.parity, lane, s.logMAP)
	}
}

func (s *sweep) forward(m *metrics) {
	if simd.Active == simd.Portable {
		s.forwardGo(m)
		return
	}
	for lane := 0; lane < s.lanes; lane += neonLanes {
		forwardNEON(m, s.beta, s.sys, s.parity, s.extrinsic, s.postParity, lane, s.logMAP)
	}
}
