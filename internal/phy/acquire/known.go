package acquire

// The Standard head, for callers that know no other.
var (
	Len, Energy          = Standard.Len, Standard.Energy
	NewWriter, NewFinder = Standard.NewWriter, Standard.NewFinder
)

// The Standard head's lengths.
const (
	PreambleLen = 512
	Lookback    = 768 + 64 + 459
	Lookahead   = 1024 + 779 + maxRepeats*304
)
