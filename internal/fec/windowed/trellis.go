package windowed

// The sweeps in Go, over the trellis of fec.LTE. A branch scores u if its
// systematic bit is 0, and p if its parity bit is.

// The two algorithms are types of different length, so that the compiler makes
// a loop for each with no test in it.
type (
	maxLog    [0]byte
	logMAP    [1]byte
	algorithm interface{ maxLog | logMAP }
)

// backwardGo carries m from after the last row to before the first, filling beta.
func (s *sweep) backwardGo(m *metrics) {
	if s.logMAP {
		s.inQuads(m, backwardRows[logMAP])
	} else {
		s.inQuads(m, backwardRows[maxLog])
	}
}

// forwardGo carries m from before the first row to after the last, writing the outputs.
func (s *sweep) forwardGo(m *metrics) {
	if s.logMAP {
		s.inQuads(m, forwardRows[logMAP])
	} else {
		s.inQuads(m, forwardRows[maxLog])
	}
}

// quadMetrics is metrics for four lanes.
type quadMetrics = [states - 1]quad

func (s *sweep) inQuads(m *metrics, rows func(s sweep, lane int, q quadMetrics) quadMetrics) {
	for lane := 0; lane < s.lanes; lane += quadLanes {
		var q quadMetrics
		for i := range q {
			q[i] = loadQuad(m[i][lane:])
		}
		for i, v := range rows(*s, lane, q) {
			storeQuad(m[i][lane:], v)
		}
	}
}

func backwardRows[A algorithm](s sweep, lane int, b quadMetrics) quadMetrics {
	var kind A
	c := len(kind) == 1
	for row := len(s.beta) - 1; row >= 0; row-- {
		old := &s.beta[row][lane/quadLanes]
		*old = b
		at := row*width + lane
		u, p := loadQuad(s.sys[at:at+quadLanes]), loadQuad(s.parity[at:at+quadLanes])
		b1 := b[0]
		zero := merge(u+p, b1, c)
		b[0] = merge(old[1]+u, old[2]+p, c) - zero
		b[4] = merge(old[1]+p, old[2]+u, c) - zero
		b[1] = merge(old[3]+p, old[4]+u, c) - zero
		b[5] = merge(old[3]+u, old[4]+p, c) - zero
		b[2] = merge(old[6]+u+p, old[5], c) - zero
		b[6] = merge(old[5]+u+p, old[6], c) - zero
		b[3] = merge(b1+u+p, 0, c) - zero
	}
	return b
}

func forwardRows[A algorithm](s sweep, lane int, a quadMetrics) quadMetrics {
	var kind A
	c := len(kind) == 1
	for row := range s.beta {
		at := row*width + lane
		u, p := loadQuad(s.sys[at:at+quadLanes]), loadQuad(s.parity[at:at+quadLanes])
		if s.extrinsic != nil {
			// bestUP merges the branches with systematic bit U and parity bit P.
			b := &s.beta[row][lane/quadLanes]
			best00 := merge(merge(a[3]+b[0], 0, c), merge(a[2]+b[6], a[6]+b[5], c), c)
			best11 := merge(merge(b[0], a[3], c), merge(a[2]+b[5], a[6]+b[6], c), c)
			best01 := merge(merge(a[0]+b[1], a[4]+b[2], c), merge(a[1]+b[4], a[5]+b[3], c), c)
			best10 := merge(merge(a[0]+b[2], a[4]+b[1], c), merge(a[1]+b[3], a[5]+b[4], c), c)
			storeQuad(s.extrinsic[at:at+quadLanes], merge(best00+p, best01, c)-merge(best10+p, best11, c))
			if s.postParity != nil {
				storeQuad(s.postParity[at:], merge(best00+u, best10, c)-merge(best01+u, best11, c)+p)
			}
		}
		zero := merge(u+p, a[3], c)
		a[0], a[1], a[2], a[3], a[4], a[5], a[6] = merge(a[3]+u+p, 0, c)-zero,
			merge(a[0]+u, a[4]+p, c)-zero, merge(a[0]+p, a[4]+u, c)-zero,
			merge(a[1]+p, a[5]+u, c)-zero, merge(a[1]+u, a[5]+p, c)-zero,
			merge(a[6]+u+p, a[2], c)-zero, merge(a[2]+u+p, a[6], c)-zero
	}
	return a
}
