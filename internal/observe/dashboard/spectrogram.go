package dashboard

const maxRows = 128

// spectrogram has the mean spectra of a stream of any length, in rows that each span equally many samples.
type spectrogram struct {
	span int64
	rows []spectrumSum
}

// spectrumSum adds up periodograms, lowest frequency first.
type spectrumSum struct {
	power    [bins]float64
	segments int
}

func (s *spectrumSum) add(transform []complex64) {
	for k, x := range transform {
		s.power[(k+bins/2)%bins] += power(x)
	}
	s.segments++
}

func (s *spectrumSum) decibels() []float32 {
	db := make([]float32, bins)
	for k, sum := range s.power {
		db[k] = decibels(sum / float64(max(s.segments, 1)))
	}
	return db
}

// rowAt returns the row for a position in the stream, which never goes back.
func (s *spectrogram) rowAt(position int64) *spectrumSum {
	for position/s.span >= maxRows {
		s.joinPairs()
	}
	for int64(len(s.rows)) <= position/s.span {
		s.rows = append(s.rows, spectrumSum{})
	}
	return &s.rows[len(s.rows)-1]
}

func (s *spectrogram) joinPairs() {
	for i, row := range s.rows {
		joined := &s.rows[i/2]
		if i%2 == 0 {
			*joined = row
			continue
		}
		for k, sum := range row.power {
			joined.power[k] += sum
		}
		joined.segments += row.segments
	}
	s.rows, s.span = s.rows[:(len(s.rows)+1)/2], 2*s.span
}

// spectra returns the rows of the whole stream, and the time that each spans.
func (a *analyser) spectra() (rows [][]float32, seconds float64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	rows = make([][]float32, len(a.whole.rows))
	for i := range rows {
		rows[i] = a.whole.rows[i].decibels()
	}
	return rows, float64(a.whole.span) / a.latest.Rate
}
