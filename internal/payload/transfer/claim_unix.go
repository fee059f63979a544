//go:build linux || darwin || freebsd || netbsd || openbsd

package transfer

import (
	"os"
	"syscall"
)

// claim locks a part until it is closed, and reports whether it was free. This
// lets several receivers share a folder.
func claim(f *os.File) bool {
	return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil
}
