package port

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
	"syscall"

	"github.com/ofdmlink/ofdmlink/internal/cli"
)

// atomicWrite is the most that a pipe takes whole or not at all, on Linux.
const atomicWrite = 4096

// CreateOutput creates or replaces the destination with a name that CheckName accepts.
func CreateOutput(name string, stdout io.Writer, config OutputConfig) (*Output, error) {
	if IsStdout(name) {
		return newOutput("standard output", config, func() (destination, error) {
			return stream{Writer: stdout, file: regular(stdout)}, nil
		}), nil
	}
	if IsStderr(name) { // it has the log too, so it is never cut back
		return newOutput("standard error", config, func() (destination, error) { return stream{Writer: cli.AsText(os.Stderr)}, nil }), nil
	}
	create := func() (destination, error) {
		f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
		if name == "/dev/tty" { // any other terminal may be a serial port
			return stream{Writer: cli.AsText(f), closer: f}, err
		}
		return stream{Writer: f, file: regular(f), closer: f}, err
	}
	if isNamedPipe(name) {
		return newOutput(name, config, create), nil
	}
	if address, isUDP, _ := UDPAddress(name); isUDP {
		create = func() (destination, error) { return dialDatagrams(address, config.Log) }
	}
	to, err := create()
	if err != nil {
		return nil, err
	}
	return newOutput(name, config, func() (destination, error) { return to, nil }), nil
}

// stream is a file or a pipe that never ends inside a record.
type stream struct {
	io.Writer
	file   *os.File  // nil unless regular
	closer io.Closer // nil for a standard stream
}

func (s stream) write(data []byte, from int, ends []int) (written, dropped int, err error) {
	within := func(bytes int) int { return sort.SearchInts(ends, from+bytes+1) }
	count := len(ends)
	if s.file == nil {
		count = max(within(atomicWrite), 1)
	}
	n, err := s.Write(data[from:ends[count-1]])
	if err == nil {
		return count, 0, nil
	}
	whole := from
	if written = within(n); written > 0 {
		whole = ends[written-1]
	}
	if torn := from + n - whole; torn > 0 && s.file != nil {
		end, cutErr := s.file.Seek(-int64(torn), io.SeekCurrent)
		if cutErr == nil {
			cutErr = s.file.Truncate(end)
		}
		err = errors.Join(err, cutErr)
	}
	return written, 0, err
}

func (s stream) Close() error {
	if s.closer == nil {
		return nil
	}
	return s.closer.Close()
}

// Explain adds the cause in plain words to the common errors of writing.
func Explain(err error) error {
	switch {
	case errors.Is(err, syscall.EPIPE):
		return fmt.Errorf("%w: the program that was reading has closed the pipe", err)
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("%w: the disk is full; what was written before is intact", err)
	}
	return err
}
