package resample

// weave sets dst to the samples of the rows, taken in turn.
func weave(dst []complex64, rows [][]complex64) {
	n := len(dst) / len(rows)
	if len(rows) == 2 {
		whole := n &^ (group - 1)
		weave2(dst, rows[0][:whole], rows[1][:whole])
		weave2Go(dst[2*whole:], rows[0][whole:n], rows[1][whole:n])
		return
	}
	for p, row := range rows {
		for i, x := range row[:n] {
			dst[i*len(rows)+p] = x
		}
	}
}

// unweave is the converse of weave.
func unweave(rows [][]complex64, src []complex64) {
	n := len(src) / len(rows)
	if len(rows) == 2 {
		whole := n &^ (group - 1)
		unweave2(rows[0][:whole], rows[1][:whole], src)
		unweave2Go(rows[0][whole:n], rows[1][whole:n], src[2*whole:])
		return
	}
	for p, row := range rows {
		for i := range row[:n] {
			row[i] = src[i*len(rows)+p]
		}
	}
}

func weave2Go(dst, even, odd []complex64) {
	for i, x := range even {
		dst[2*i], dst[2*i+1] = x, odd[i]
	}
}

func unweave2Go(even, odd, src []complex64) {
	for i := range even {
		even[i], odd[i] = src[2*i], src[2*i+1]
	}
}
