package scheme

import "slices"

// Schedule is a set of iterations, counted from 1.
type Schedule struct {
	At []int // in rising order, and not empty
	// ThenEvery is the distance between those after the last of At, or 0 for none.
	ThenEvery int
}

// Has reports whether an iteration is in the schedule.
func (s Schedule) Has(iteration int) bool {
	if since := iteration - s.At[len(s.At)-1]; since > 0 {
		return s.ThenEvery > 0 && since%s.ThenEvery == 0
	}
	return slices.Contains(s.At, iteration)
}
