package windowed

// quad is four lanes in one word, as the sum of lane i times 2¹⁶ⁱ. Plain addition
// and subtraction act on each lane, so Go without SIMD runs four windows at once.
type quad = uint64

const (
	quadLanes = 4
	ones      = 0x0001_0001_0001_0001
	// bias makes every lane positive, which undoes the borrows between them.
	bias = ones << 15
)

func loadQuad(cells []int16) quad {
	c := (*[quadLanes]int16)(cells)
	word := uint64(uint16(c[0])) | uint64(uint16(c[1]))<<16 | uint64(uint16(c[2]))<<32 | uint64(uint16(c[3]))<<48
	return word ^ bias - bias
}

func storeQuad(cells []int16, q quad) {
	c, word := (*[quadLanes]int16)(cells), (q+bias)^bias
	c[0], c[1], c[2], c[3] = int16(word), int16(word>>16), int16(word>>32), int16(word>>48)
}

// positive is max(q,0) in each lane.
func positive(q quad) quad {
	q += bias
	signs := q & bias
	return q & (signs - signs>>15)
}

// merge is max(a,b) in each lane or, if corrected, about ln(eᵃ+eᵇ): that adds a
// quarter of what |a-b| falls short of reach.
func merge(a, b quad, corrected bool) quad {
	a -= b
	lead := positive(a)
	if corrected {
		b += positive(reach*ones+a-2*lead) &^ (3 * ones) >> 2
	}
	return b + lead
}
