// Package errkind makes errors that errors.Is can sort, in whatever words suit the case.
package errkind

import "fmt"

type kindError struct {
	error
	kind error
}

func (e *kindError) Is(target error) bool { return target == e.kind }
func (e *kindError) Unwrap() error        { return e.error }

// Errorf returns an error that matches kind without repeating its text.
func Errorf(kind error, format string, args ...any) error {
	return &kindError{fmt.Errorf(format, args...), kind}
}
