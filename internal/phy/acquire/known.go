package acquire

// PreambleLen is the number of samples in the two chirps.
const PreambleLen = preambleLen
