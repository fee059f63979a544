package air

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"syscall"
)

// maxPath is the longest name of a Unix socket that every system takes.
const maxPath = 103

// CheckPath refuses what cannot name the air's socket.
func CheckPath(path string) error {
	switch {
	case path == "":
		return errors.New("the air needs the path of its socket, such as /tmp/air")
	case len(path) > maxPath:
		return fmt.Errorf("the path of a socket has at most %d bytes, and this one has %d: use a shorter or a relative one", maxPath, len(path))
	}
	return nil
}

// Listen makes the air's socket. It replaces one that a killed server has left, and no other file.
func Listen(path string) (net.Listener, error) {
	if stat, err := os.Lstat(path); err == nil {
		if stat.Mode().Type() != fs.ModeSocket {
			return nil, fmt.Errorf("%s exists and is no socket: choose another path", path)
		}
		conn, err := net.Dial("unix", path)
		if err == nil {
			conn.Close()
			return nil, fmt.Errorf("another program listens on %s: stop it, or choose another path", path)
		}
		if errors.Is(err, syscall.ECONNREFUSED) {
			os.Remove(path) // a failure shows below
		}
	}
	ln, err := net.Listen("unix", path)
	if err != nil {
		return nil, fmt.Errorf("%w: choose a path in a folder that you can write to", err)
	}
	return ln, nil
}
