package pattern

import "testing"

func TestErrorsCountsWrongBits(t *testing.T) {
	var c Checker
	data := make([]byte, 1000)
	Fill(data, 1<<24+7, 0) // the header carries 24 bits of the number
	if n := c.Errors(data, 1000, 7, 0); n != 0 {
		t.Errorf("%d errors in a right packet", n)
	}
	// Six bits of each byte are random.
	if next, extra := c.Errors(data, 1000, 8, 0), c.Errors(data, 1000, 7, 1); next < 2500 || extra < 2500 {
		t.Errorf("the next packet differs in only %d bits, and the next stream in %d", next, extra)
	}
	data[0] ^= 0x81
	data[500] ^= 0x10
	if n := c.Errors(data[:999], 1000, 7, 0); n != 3+8 {
		t.Errorf("%d errors for three bits and a missing byte", n)
	}
}
