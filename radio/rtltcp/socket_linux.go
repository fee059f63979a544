package rtltcp

import (
	"io"
	"net"
	"syscall"
	"unsafe"
)

// socket reads a connection without the wake-ups that make much of an idle receiver's cost. The runtime
// wakes its poller for each piece that arrives, wanted or not, and its monitor for each ordinary system call.
type socket struct {
	raw     syscall.RawConn
	attempt func(fd uintptr) (done bool)
	hushed  bool

	dst   []byte
	n     uintptr
	errno syscall.Errno
}

func newSocket(conn *net.TCPConn) (s *socket, err error) {
	s = new(socket)
	s.attempt = func(fd uintptr) bool {
		// The descriptor never blocks.
		for s.errno = syscall.EINTR; s.errno == syscall.EINTR; {
			s.n, _, s.errno = syscall.RawSyscall(syscall.SYS_READ, fd, uintptr(unsafe.Pointer(&s.dst[0])), uintptr(len(s.dst)))
		}
		if s.errno == syscall.EAGAIN && s.hushed {
			s.hushed = !wakeAt(fd, 1)
		}
		return s.errno != syscall.EAGAIN
	}
	s.raw, err = conn.SyscallConn()
	return s, err
}

func (s *socket) Read(dst []byte) (int, error) {
	s.dst = dst
	switch err := s.raw.Read(s.attempt); {
	case err != nil:
		return 0, err
	case s.errno != 0:
		return 0, s.errno
	case s.n == 0:
		return 0, io.EOF
	}
	return int(s.n), nil
}

// hush says that nobody will be waiting while so many bytes arrive. It lasts until a Read has to wait.
func (s *socket) hush(bytes int) {
	if !s.hushed {
		_ = s.raw.Control(func(fd uintptr) { s.hushed = wakeAt(fd, bytes) })
	}
}

func wakeAt(fd uintptr, bytes int) (ok bool) {
	return syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_RCVLOWAT, bytes) == nil
}
