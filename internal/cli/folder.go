package cli

import (
	"errors"
	"os"
)

// PrepareFolder makes a folder for results, and finds out before the work, not after it, that it can be written to.
func PrepareFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(dir, ".ofdmlink")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}
