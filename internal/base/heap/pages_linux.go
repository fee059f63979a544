package heap

import (
	"syscall"
	"unsafe"
)

// preferHugePages advises the system on some memory, and on so many bytes behind it. It may refuse.
func preferHugePages(memory []byte, behind int) {
	start := uintptr(unsafe.Pointer(unsafe.SliceData(memory)))
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, uintptr(len(memory)+behind), syscall.MADV_HUGEPAGE)
}
