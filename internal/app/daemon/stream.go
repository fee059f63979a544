package daemon

import (
	"context"
	"errors"
	"fmt"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/duplex"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/link"
)

// standardStream is standard input and standard output.
type standardStream struct {
	*station
	pipe *duplex.Pipe
}

func (s *standardStream) carry(ctx context.Context) error {
	env, out := s.env, s.env.Stdout
	if cli.IsTerminal(out) {
		out = env.Console.Beside(out)
	}
	if cli.IsTerminal(env.Stdin) {
		env.Log.Info().Msg("type lines to send, and end with Ctrl-D; the link ends when both stations have")
	}
	go s.dispatch(ctx, nil)
	s.pipe = duplex.New(s.link.Conn())
	return s.pipe.Run(ctx, env.Stdin, out)
}

func (*standardStream) report(*status.Link) {}

// verdict lets a signal end the stream without complaint, but not --duration: a script must learn that its file is short.
func (s *standardStream) verdict(final status.Link, err error) error {
	progress := s.pipe.Progress()
	if broken, ok := errors.AsType[*link.StreamError](err); ok {
		return cli.Incomplete(fmt.Sprintf("%v: %v", broken.Err, progress))
	}
	switch {
	case !errors.Is(err, context.Canceled):
		return cli.Failed(s.life.excuse(port.Explain(err)))
	case s.life.signalled():
		if progress.Midway() {
			s.env.Log.Warn().Msgf("stopped: %v", progress)
		}
	case final.Sessions == 0:
		return noLink(final)
	case progress.Midway():
		return cli.Incomplete(fmt.Sprintf("the time is up: %v", progress))
	}
	return nil
}

func noLink(final status.Link) error {
	return cli.Incomplete("the link never came up: " + final.Hint())
}
