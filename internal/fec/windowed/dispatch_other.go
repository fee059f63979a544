//go:build !(amd64 || arm64) || noasm

package windowed

func mix(dst, channel, extrinsic []int16, scale int16, lanes int) {
	mixGo(dst, channel, extrinsic, scale, lanes)
}

func permute(dst, src []int16, p *permutation, lanes int) { permuteGo(dst, src, p, lanes) }

func signs(dst []uint16, a, b []int16, lanes int) { signsGo(dst, a, b, lanes) }

func (s *sweep) backward(m *metrics) { s.backwardGo(m) }

func (s *sweep) forward(m *metrics) { s.forwardGo(m) }
