//go:build !noasm

package windowed

import "github.com/ofdmlink/ofdmlink/internal/kernel/simd"

// avx2Lanes is half a row: the AVX2 sweeps take one half at a time.
const avx2Lanes = width / 2

func mix(dst, channel, extrinsic []int16, scale int16, lanes int) {
	channel, extrinsic = channel[:len(dst)], extrinsic[:len(dst)]
	switch simd.Active {
	case simd.AVX512:
		mixAVX512(dst, channel, extrinsic, scale)
	case simd.AVX2:
		mixAVX2(dst, channel, extrinsic, scale)
	default:
		mixGo(dst, channel, extrinsic, scale, lanes)
	}
}

func permute(dst, src []int16, p *permutation, lanes int) {
	dst, src = dst[:len(p.lanes)], src[:len(p.lanes)]
	switch simd.Active {
	case simd.AVX512:
		permuteAVX512(dst, src, p.rows, p.lanes)
	case simd.AVX2:
		permuteAVX2(dst, src, p.rows, p.lanes)
	default:
		permuteGo(dst, src, p, lanes)
	}
}

func signs(dst []uint16, a, b []int16, lanes int) {
	dst, b = dst[:(len(a)/width+signRows-1)/signRows*width], b[:len(a)]
	switch simd.Active {
	case simd.AVX512:
		signsAVX512(dst, a, b)
	case simd.AVX2:
		signsAVX2(dst, a, b)
	default:
		signsGo(dst, a, b, lanes)
	}
}

func (s *sweep) backward(m *metrics) {
	switch simd.Active {
	case simd.AVX512:
		backwardAVX512(m, s.beta, s.sys, s.parity, 0, s.logMAP)
	case simd.AVX2:
		for lane := 0; lane < s.lanes; lane += avx2Lanes {
			backwardAVX2(m, s.beta, s.sys, s.parity, lane, s.logMAP)
		}
	default:
		s.backwardGo(m)
	}
}

func (s *sweep) forward(m *metrics) {
	switch simd.Active {
	case simd.AVX512:
		forwardAVX512(m, s.beta, s.sys, s.parity, s.extrinsic, s.postParity, 0, s.logMAP)
	case simd.AVX2:
		for lane := 0; lane < s.lanes; lane += avx2Lanes {
			forwardAVX2(m, s.beta, s.sys, s.parity, s.extrinsic, s.postParity, lane, s.logMAP)
		}
	default:
		s.forwardGo(m)
	}
}
