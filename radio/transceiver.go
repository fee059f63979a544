package radio

// Transceiver is one device that both sends and receives. Closing either stream
// leaves the other running. If the device must take turns, a Write makes it send, its
// sink is a Drainer, and its source reports the time that it was deaf as a GapError.
type Transceiver interface {
	Source() Source
	Sink() Sink
	// Close ends both streams and releases the device. It is safe to repeat.
	Close() error
}

// Drainer is a Sink that can end a transmission without being closed.
type Drainer interface {
	// Drain returns once all that was written has left the antenna. The device then
	// stops sending, and receives if it can, until the next Write.
	Drain() error
}
