package fft

// Must is New for a length that the caller has already checked. It panics on a bad one.
func Must(n int) *Plan {
	p, err := New(n)
	if err != nil {
		panic(err)
	}
	return p
}
