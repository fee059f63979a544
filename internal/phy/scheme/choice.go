package scheme

// Choice is a stage of the receiver that a profile's key chooses a method for.
type Choice struct {
	Key, Chosen string
	// Methods has them all, also those that this waveform cannot take.
	Methods []string
}

// Chooser is a Scheme whose receiver has such stages.
type Chooser interface {
	Choices() []Choice
}
