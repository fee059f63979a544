package survey

import "github.com/ofdmlink/ofdmlink/modem"

// offsetHistory has the offsets of carrier and clock over time, in slots that double in length as it goes on.
type offsetHistory struct {
	slots       [128]offsetSlot
	began, slot float64 // seconds; slot is 0 before the first frame
}

type offsetSlot struct{ time, carrier, clock mean }

// mean is a weighted one.
type mean struct{ sum, weight float64 }

func (m mean) plus(o mean) mean { return mean{m.sum + o.sum, m.weight + o.weight} }
func (m mean) value() float64   { return m.sum / m.weight }

func weighted(value, weight float64) mean { return mean{value * weight, weight} }

func (s offsetSlot) plus(o offsetSlot) offsetSlot {
	return offsetSlot{s.time.plus(o.time), s.carrier.plus(o.carrier), s.clock.plus(o.clock)}
}

func (h *offsetHistory) add(seconds float64, f *modem.Frame, snr float64) {
	const shortestSlot = 0.05
	if h.slot == 0 {
		h.began, h.slot = seconds, shortestSlot
	}
	for half := len(h.slots) / 2; seconds-h.began >= h.slot*float64(len(h.slots)); h.slot *= 2 {
		for i := range half {
			h.slots[i] = h.slots[2*i].plus(h.slots[2*i+1])
		}
		clear(h.slots[half:])
	}
	// The variance of a clock's estimate falls with the cube of the frame's length.
	length := float64(f.Samples)
	slot := &h.slots[int(max(seconds-h.began, 0)/h.slot)]
	*slot = slot.plus(offsetSlot{weighted(seconds, snr), weighted(f.CFO, snr), weighted(f.ClockPPM, snr*length*length*length)})
}

// curves has the carrier's offset in Hz and the clock's in ppm against seconds, and all holds their means.
func (h *offsetHistory) curves() (carrier, clock []point, all offsetSlot) {
	for _, s := range h.slots {
		if s.time.weight > 0 {
			carrier = append(carrier, point{s.time.value(), s.carrier.value()})
			clock = append(clock, point{s.time.value(), s.clock.value()})
			all = all.plus(s)
		}
	}
	return carrier, clock, all
}
