// Command ofdmsim applies simulated radio channels to IQ streams, and runs
// the lab's experiments.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/ofdmlink/ofdmlink/internal/app/simcmd"
)

func main() {
	// A closed output pipe is then an error to report, not a silent death.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal stops cleanly, and a second one at once.
	context.AfterFunc(ctx, stop)
	os.Exit(simcmd.Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
