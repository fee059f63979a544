// Package scratch sizes buffers that are reused from frame to frame.
package scratch

// Resize returns s with length n, allocating only if it has no room. The
// contents are unspecified.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	// Some slack, so that slowly growing frames do not allocate every time.
	return make([]T, n, n+n/8)
}

// Row returns row i of a matrix that is stored row by row.
func Row[T any](matrix []T, i, width int) []T { return matrix[i*width : (i+1)*width] }

// Fill sets every element of s to value.
func Fill[T any](s []T, value T) {
	for i := range s {
		s[i] = value
	}
}

// Need returns the first n elements of s. Unlike s[:n] it panics if they are
// only within the capacity.
func Need[T any](s []T, n int) []T { return s[:len(s):len(s)][:n] }
