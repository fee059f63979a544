package simcmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/radio"
)

// rereader opens a recording again and again.
type rereader struct {
	config device.Config
	// copy is the file that holds what came through a pipe, in a folder of its own, or empty.
	copy   string
	opened bool
}

// newRereader keeps the samples of a pipe under dir, until remove.
func newRereader(ctx context.Context, config device.Config, stdin io.Reader, dir string) (*rereader, error) {
	r, path := &rereader{config: config}, config.Target
	if !isPipe(path) {
		return r, nil
	}
	folder, err := os.MkdirTemp(dir, ".ofdmsim")
	if err != nil {
		return nil, err
	}
	r.copy = filepath.Join(folder, filepath.Base(path)) // the name may tell the format and the rate
	done := make(chan error, 1)
	go func() { done <- copyPipe(r.copy, path, stdin) }()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		r.remove()
		return nil, fmt.Errorf("keeping a copy of the pipe's samples: %w", port.Explain(err))
	}
	if path != port.Standard {
		r.config.Target = r.copy
	}
	return r, nil
}

func isPipe(path string) bool {
	stat, err := os.Stat(path)
	return path == port.Standard || err == nil && stat.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
}

func copyPipe(to, from string, stdin io.Reader) error {
	if from != port.Standard {
		pipe, err := os.Open(from)
		if err != nil {
			return err
		}
		defer pipe.Close()
		stdin = pipe
	}
	file, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, stdin)
	return errors.Join(err, file.Close())
}

// open passes the file's remarks on only the first time.
func (r *rereader) open() (radio.Source, error) {
	config := r.config
	if r.opened {
		config.Notify = func(radio.Event) {}
	}
	r.opened = true
	if config.Target != port.Standard {
		return config.OpenFile(nil)
	}
	file, err := os.Open(r.copy)
	if err != nil {
		return nil, err
	}
	source, err := config.OpenFile(file) // which then owns it
	if err != nil {
		file.Close()
	}
	return source, err
}

func (r *rereader) remove() {
	if r.copy != "" {
		os.RemoveAll(filepath.Dir(r.copy))
	}
}
