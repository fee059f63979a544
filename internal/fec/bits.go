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
