//go:build !(linux || darwin || freebsd || netbsd || openbsd)

package transfer

import (
	"os"
	"time"
)

// claim reports whether a part is free, which without locks is a matter of age.
func claim(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && time.Since(info.ModTime()) > 24*time.Hour
}
