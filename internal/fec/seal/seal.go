// Package seal scrambles a code block's payload and adds its CRC.
package seal

import (
	"encoding/binary"
	"hash/crc32"
)

// CRCBytes is what a block holds besides its payload and padding.
const CRCBytes = 4

// Seed ties a block to its place in a frame with the given salt.
func Seed(salt uint32, block int) uint64 { return uint64(salt)<<32 | uint64(block)<<16 }

// noise is output number n of SplitMix64 (Steele, Lea and Flood, "Fast
// splittable pseudorandom number generators") from seed 0.
func noise(n uint64) uint64 {
	z := (n + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Scramble is its own inverse.
func Scramble(data []byte, seed uint64) {
	for seed++; len(data) >= 8; seed, data = seed+1, data[8:] {
		binary.LittleEndian.PutUint64(data, binary.LittleEndian.Uint64(data)^noise(seed))
	}
	for i := range data {
		data[i] ^= byte(noise(seed) >> (8 * i))
	}
}

// checksum is the bare CRC-32 register. It starts from a value that is not zero
// and is not inverted at the end, so a block of zeros can never be valid.
func checksum(data []byte, seed uint64) uint32 {
	return ^crc32.Update(^(uint32(noise(seed)) | 1), crc32.IEEETable, data)
}

// Fill fills a block with the padded, scrambled payload and its CRC.
func Fill(block, payload []byte, seed uint64) {
	body := block[:len(block)-CRCBytes]
	clear(body[copy(body, payload):])
	Scramble(body, seed)
	binary.LittleEndian.PutUint32(block[len(body):], checksum(body, seed))
}

// Intact reports whether a block's CRC holds.
func Intact(block []byte, seed uint64) bool {
	body := block[:len(block)-CRCBytes]
	return binary.LittleEndian.Uint32(block[len(body):]) == checksum(body, seed)
}

// Open undoes Fill, and reports whether the CRC holds. It fills payload either way.
func Open(payload, block []byte, seed uint64) (ok bool) {
	copy(payload, block)
	Scramble(payload, seed)
	return Intact(block, seed)
}
