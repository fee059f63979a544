package fec

// Interleaver returns the place in an OFDM block of each of n coded bits, by
// the two permutations of IEEE 802.11a. The first writes rows of 16 bits and
// reads columns. The second rotates each run of planes bits, which share one
// axis of a symbol, so that neighbours in the code take turns in the weak places.
//
// The standard's n is a multiple of 16·planes. Here any multiple of planes will
// do: the last row is short, and a run rotates by the row and column of its first bit.
func Interleaver(n, planes int) []int {
	const columns = 16
	places := make([]int, n)
	i, turn := 0, 0
	for column := range columns {
		for k := column; k < n; k += columns {
			if i%planes == 0 {
				turn = k/columns + column*(planes-1)
			}
			places[k] = i/planes*planes + (i+turn)%planes
			i++
		}
	}
	return places
}
