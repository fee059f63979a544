package frontend

// Interference is what an Excisor took out of a stretch of samples.
type Interference struct {
	// Power is its mean.
	Power float32
	// Frequency is where it was strongest, in cycles per sample.
	Frequency float32
	peak      float32
}

// add takes in some power at a frequency from 0 to 1.
func (i *Interference) add(power, frequency float32) {
	if frequency >= 0.5 {
		frequency--
	}
	i.merge(Interference{Power: max(power, 0), Frequency: frequency, peak: power}, 1)
}

func (i *Interference) merge(other Interference, weight float32) {
	i.Power += weight * other.Power
	if other.peak > i.peak {
		i.Frequency, i.peak = other.Frequency, other.peak
	}
}

// remembered is the number of hops that a record holds.
const remembered = 1024

// record keeps the interference of a stream's latest hops. It costs nothing while there is none.
type record struct {
	hops [remembered]struct {
		number int64
		Interference
	}
	end int64 // the hop after the last one with interference
}

func (r *record) note(hop int64, found Interference) {
	if found.Power > 0 {
		entry := &r.hops[hop%remembered]
		entry.number, entry.Interference, r.end = hop, found, hop+1
	}
}

// mean returns the interference in the hops from..to-1, as far as they are remembered.
func (r *record) mean(from, to int64) (all Interference) {
	from = max(from, to-remembered, 0)
	for hop := from; hop < min(to, r.end); hop++ {
		if entry := &r.hops[hop%remembered]; entry.number == hop {
			all.merge(entry.Interference, 1/float32(to-from))
		}
	}
	return all
}

func (r *record) reset() {
	if r.end > 0 {
		*r = record{}
	}
}
