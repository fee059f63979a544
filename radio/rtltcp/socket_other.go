//go:build !linux

package rtltcp

import "net"

type socket struct{ *net.TCPConn }

func newSocket(conn *net.TCPConn) (*socket, error) { return &socket{conn}, nil }

func (*socket) hush(int) {}
