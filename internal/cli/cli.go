// Package cli is what the commands have in common: signals, exit statuses,
// logs, kinds of flag and the configuration file.
package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/internal/base/version"
	"github.com/ofdmlink/ofdmlink/radio"
)

// The exit statuses other than success.
const (
	ExitFailure    = 1
	ExitUsage      = 2
	ExitIncomplete = 3
)

// stopLimit is when a process that was told to stop exits, whatever it waits for.
const stopLimit = 1800 * time.Millisecond

// exitError gives an error its exit status. Any other error is the command line's fault.
type exitError struct {
	error
	status int
}

func (e exitError) Unwrap() error { return e.error }

// Failed marks an error that came up during the work, unless it is nil or
// another setting would mend it.
func Failed(err error) error {
	if err == nil || errors.Is(err, radio.ErrSetting) {
		return err
	}
	return exitError{err, ExitFailure}
}

// Incomplete tells that a finite input has ended and not all of it arrived.
func Incomplete(reason string) error { return exitError{errors.New(reason), ExitIncomplete} }

// Main runs a command as the process, and exits with its status.
func Main(command func(*Env) *cobra.Command) {
	// A closed output pipe is then an error to report, not a silent death.
	signal.Ignore(syscall.SIGPIPE)
	// SIGABRT is what a watchdog sends by default. On it Go would exit with the radio on.
	stops := []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGABRT}
	if !signal.Ignored(syscall.SIGHUP) { // a closed terminal, but not under nohup
		stops = append(stops, syscall.SIGHUP)
	}
	ctx, _ := signal.NotifyContext(context.Background(), stops...)
	// Further signals change nothing: dying at once could leave a transmitter on.
	context.AfterFunc(ctx, func() {
		time.Sleep(stopLimit)
		os.Exit(0)
	})
	os.Exit(Run(ctx, command, os.Args[1:], os.Stdin, os.Stdout, ownStderr()))
}

// Run runs a command and returns its exit status. Cancelling ctx stops it cleanly.
func Run(ctx context.Context, command func(*Env) *cobra.Command, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	env := NewEnv(stdin, stdout, stderr)
	defer env.Close()
	root := command(env)
	root.Version, root.SilenceErrors, root.SilenceUsage = version.String(), true, true
	root.SetArgs(append([]string{}, args...))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// As a subcommand, this would change the help of the commands that have no others.
	if len(args) == 1 && args[0] == "man" {
		root.Args = cobra.ArbitraryArgs
		root.RunE = func(*cobra.Command, []string) error {
			_, err := io.WriteString(stdout, manPage(root))
			return Failed(err)
		}
	}

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if exit, ok := errors.AsType[exitError](err); ok {
		env.Log.Error().Msg(shorten(flatten(exit.error)))
		return exit.status
	}
	env.Log.Error().Msgf("%v (see %s --help)", shorten(flatten(err)), cmd.CommandPath())
	return ExitUsage
}
