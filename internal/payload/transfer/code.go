package transfer

import (
	"slices"

	"github.com/klauspost/reedsolomon"
)

// The code is a systematic Cauchy Reed-Solomon code over GF(2⁸). The library's
// GF(2¹⁶) code allows larger groups, but its tables alone take over 64 MB.

// coefficient is the weight of a data row in a repair row.
func coefficient(repairRow, dataRow int) byte {
	return reedsolomon.Inv(byte(repairRow ^ dataRow))
}

// addShard adds to sum what a data shard contributes to a repair row.
func addShard(sum, shard []byte, repairRow, dataRow int) {
	reedsolomon.LowLevel{}.GalMulSliceXor(coefficient(repairRow, dataRow), shard, sum)
}

// encodeRow sets dst to a repair shard of group, whose shards have dst's size.
func encodeRow(dst, group []byte, row int) {
	clear(dst)
	for dataRow := range len(group) / len(dst) {
		addShard(dst, group[dataRow*len(dst):][:len(dst)], row, dataRow)
	}
}

// decodeGroup sets group from as many distinct shards as it has itself. They lie
// end to end in held, which is spoilt, and rows has their row numbers.
//
// It takes the known data out of the repair shards first. That leaves a system
// as small as the loss, where the library would invert one as large as the group.
func decodeGroup(group, held, rows []byte) error {
	size := len(group) / len(rows)
	shard := func(b []byte, n int) []byte { return b[n*size:][:size] }

	var repairRows []int
	var repairs [][]byte
	known := make([]bool, len(rows))
	for slot, row := range rows {
		if int(row) < len(rows) {
			copy(shard(group, int(row)), shard(held, slot))
			known[row] = true
		} else {
			repairRows = append(repairRows, int(row))
			repairs = append(repairs, shard(held, slot))
		}
	}
	if len(repairs) == 0 {
		return nil
	}

	var lost [][]byte
	matrix := make([][]byte, len(repairs))
	for dataRow := range rows {
		data := shard(group, dataRow)
		if !known[dataRow] {
			lost = append(lost, data[:0]) // the library fills an empty shard in place
		}
		for i, repairRow := range repairRows {
			if known[dataRow] {
				addShard(repairs[i], data, repairRow, dataRow)
			} else {
				matrix[i] = append(matrix[i], coefficient(repairRow, dataRow))
			}
		}
	}
	code, err := reedsolomon.New(len(lost), len(lost), reedsolomon.WithCustomMatrix(matrix),
		reedsolomon.WithInversionCache(false), reedsolomon.WithMaxGoroutines(1))
	if err != nil {
		return err
	}
	return code.ReconstructData(slices.Concat(lost, repairs))
}
