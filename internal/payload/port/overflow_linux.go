package port

import (
	"encoding/binary"
	"net"

	"golang.org/x/sys/unix"
)

// countOverflows asks to be told of the datagrams that found the socket's buffer full.
func countOverflows(conn *net.UDPConn) {
	if raw, err := conn.SyscallConn(); err == nil {
		// Where the system refuses, those datagrams go uncounted.
		_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1) })
	}
}

// overflows returns the running count in a datagram's control message, or else the count before.
func overflows(control []byte, before uint32) uint32 {
	if len(control) < unix.SizeofCmsghdr {
		return before
	}
	h, data, _, err := unix.ParseOneSocketControlMessage(control)
	if err != nil || h.Level != unix.SOL_SOCKET || h.Type != unix.SO_RXQ_OVFL || len(data) < 4 {
		return before
	}
	return binary.NativeEndian.Uint32(data)
}
