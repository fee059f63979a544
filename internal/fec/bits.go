package fec

import "encoding/binary"

// Unpack spreads data to one bit a byte, the lowest bit of each byte first.
func Unpack(bits []uint8, data []byte) {
	const ones = 0x0101010101010101
	for i, b := range data {
		spread := uint64(b) * ones & 0x8040201008040201
		binary.LittleEndian.PutUint64(bits[8*i:], (spread+0x7f*ones)>>7&ones)
	}
}

// Pack fills data from bits, undoing Unpack.
func Pack(data []byte, bits []uint8) {
	for i := range data {
		data[i] = byte(binary.LittleEndian.Uint64(bits[8*i:]) * 0x0102040810204080 >> 56)
	}
}

// Soften sets soft to size for each bit that is 0, and to −size for each that is 1.
func Soften(soft []int16, bits []uint8, size int16) {
	const ones = 0x0001_0001_0001_0001
	zeros, flip := uint64(uint16(size))*ones, uint64(uint16(size^-size))
	whole := len(bits) &^ 3
	for i := 0; i < whole; i += 4 {
		word := uint64(binary.LittleEndian.Uint32(bits[i : i+4]))
		word = (word | word<<16) & 0x0000_ffff_0000_ffff
		word = (word|word<<8)&ones*flip ^ zeros
		out := (*[4]int16)(soft[i : i+4])
		out[0], out[1], out[2], out[3] = int16(word), int16(word>>16), int16(word>>32), int16(word>>48)
	}
	for i := whole; i < len(bits); i++ {
		soft[i] = size - 2*size*int16(bits[i])
	}
}
