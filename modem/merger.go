package modem

import "slices"

// merger holds the jobs of several widths back, to give them to the pool in the
// order of their ends. A narrow burst is found long after a wide one of the same time.
type merger struct {
	pool *pool
	// clock puts back the samples that the source lost.
	clock sourceClock
	held  []*job
	// Long buffers stay among themselves, as in the pool.
	spare, spareLong []*job
}

func newMerger(pool *pool) merger { return merger{pool: pool, clock: sourceClock{ratio: 1}} }

func (m *merger) spares(samples int) *[]*job {
	if samples > longFrame {
		return &m.spareLong
	}
	return &m.spare
}

func (m *merger) take(samples int) (j *job) {
	spare := m.spares(samples)
	if last := len(*spare) - 1; last >= 0 {
		j, *spare = (*spare)[last], (*spare)[:last]
		return j
	}
	j = &job{}
	j.burst.Samples = make([][]complex64, 1)
	return j
}

func (j *job) end() int64 { return j.frame.Sample + j.frame.Samples }

func (m *merger) submit(j *job) {
	at := len(m.held)
	for at > 0 && m.held[at-1].end() > j.end() {
		at--
	}
	m.held = slices.Insert(m.held, at, j)
}

// release passes on the jobs that end before an index. Each trades its buffers for those of one of the pool's.
func (m *merger) release(before int64) {
	done := 0
	for ; done < len(m.held) && m.held[done].end() <= before; done++ {
		held := m.held[done]
		samples := len(held.burst.Samples[0])
		if j := m.pool.take(samples); j != nil {
			held.decoded, held.group = j.decoded, j.group
			*j, *held = *held, *j
			j.frame.Sample = m.clock.sourceIndex(j.frame.Sample)
			m.pool.submit(j)
		}
		*m.spares(samples) = append(*m.spares(samples), held)
	}
	m.held = slices.Delete(m.held, 0, done)
	// No frame lasts a minute.
	m.clock.forget(m.clock.taken - int64(60*m.pool.r.info.Rate))
}
