package scheme

// Known is the part of a payload that is the same in every block, whatever the data.
type Known struct {
	// Block is one period of it, at any level. It is empty if the blocks have no such part.
	Block []complex64
	// Start is where in the payload the first block begins.
	Start int
}

// Repeating is a Scheme whose blocks may have a Known part. Its demodulators
// leave the samples of a burst that they cannot decode as they found them.
type Repeating interface {
	Known() Known
}
