//go:build !linux

package port

import "net"

// Only Linux tells how many datagrams found the socket's buffer full.

func countOverflows(*net.UDPConn) {}

func overflows(_ []byte, before uint32) uint32 { return before }
