package fec

import "math/bits"

// CircularBuffer appends the bits of a turbo codeword (see Turbo), by index, in
// the order in which LTE rate matching sends them for redundancy version 0
// (TS 36.212, 5.1.4.1). To send n bits, take the first n, starting over when
// they run out.
//
// The first filler information bits are known zeros: they and their first
// parities are left out.
func CircularBuffer(dst []int32, codedBits, filler int) []int32 {
	const columns, skippedColumns = 32, 2
	steps := (codedBits + 2) / 3
	rows := (steps + columns - 1) / columns
	size := rows * columns
	padding := size - steps

	send := func(position, stream int) {
		step := position - padding
		if step >= 0 && (step >= filler || stream == 2) && 3*step+stream < codedBits {
			dst = append(dst, int32(3*step+stream))
		}
	}
	top := func(column int) int { return int(bits.Reverse8(uint8(column)) >> 3) }
	systematic := func(from, to int) {
		for column := from; column < to; column++ {
			for position := top(column); position < size; position += columns {
				send(position, 0)
			}
		}
	}

	systematic(skippedColumns, columns)
	for column := range columns {
		for position := top(column); position < size; position += columns {
			send(position, 1)
			if position+1 < size {
				send(position+1, 2)
			} else {
				send(0, 2)
			}
		}
	}
	systematic(0, skippedColumns)
	return dst
}
