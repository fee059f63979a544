package windowed

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/fec"
)

const (
	// warmUp is the number of its neighbour's steps that lead into a window.
	warmUp = 32
	// unreachable is the metric of the states in which a block cannot start.
	unreachable = -4096
)

// metrics holds, for each lane, the metrics of states 1 to 7 less that of state 0.
type metrics = [states - 1][width]int16

// stored has room for one row of metrics, in whatever form the kernels choose.
type stored = [width / quadLanes][states - 1]uint64

// seeds are the metrics from which the warm-ups start: those found at the same
// steps in the iteration before.
type seeds struct{ alpha, beta metrics }

// sweep is the work of one constituent decoder on some rows.
type sweep struct {
	sys, parity []int16
	// The outputs. There is no postParity without extrinsic, and both may be nil.
	extrinsic, postParity []int16
	// beta[r] follows row r.
	beta   []stored
	lanes  int
	logMAP bool
}

func (s *sweep) part(from, to int) sweep {
	rows := func(cells []int16) []int16 {
		if cells == nil {
			return nil
		}
		return cells[from*width : to*width]
	}
	return sweep{rows(s.sys), rows(s.parity), rows(s.extrinsic), rows(s.postParity), s.beta[from:to], s.lanes, s.logMAP}
}

// run decodes every window, and returns the forward metrics at the end of the block.
func (s *sweep) run(seed *seeds, tail [states]int16) (last [states]int16) {
	rows, lastLane := len(s.beta), s.lanes-1

	head, body := s.part(0, warmUp), s.part(warmUp, rows)
	m := seed.beta
	head.backward(&m)
	for i := range m {
		copy(m[i][:], m[i][1:])
		m[i][lastLane] = tail[i+1] - tail[0]
	}
	body.backward(&m)
	seed.beta = m
	head.backward(&m)

	body, end := s.part(0, rows-warmUp), s.part(rows-warmUp, rows)
	lead := end
	lead.extrinsic = nil
	m = seed.alpha
	lead.forward(&m)
	for i := range m {
		copy(m[i][1:], m[i][:])
		m[i][0] = unreachable
	}
	body.forward(&m)
	seed.alpha = m
	end.forward(&m)

	for i := range m {
		last[i+1] = m[i][lastLane]
	}
	return last
}

// tails holds the tail that follows each final state.
var tails = func() (t [states][tailCells]uint8) {
	for state := range t {
		fec.LTE.Terminate(t[state][:], state)
	}
	return t
}()

// tailMetrics scores each of the tails.
func tailMetrics(soft []int16) (m [states]int16) {
	for state := range tails {
		for i, bit := range tails[state] {
			m[state] -= int16(bit) * soft[i]
		}
	}
	return m
}

func tailPosterior(post []int16, alpha, beta [states]int16) {
	for i := range post {
		best := [2]int16{math.MinInt16, math.MinInt16}
		for state := range tails {
			bit := tails[state][i]
			best[bit] = max(best[bit], alpha[state]+beta[state])
		}
		post[i] = best[0] - best[1]
	}
}
