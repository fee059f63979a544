package daemon

import (
	"io"
	"os"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
)

// staysOpen reports whether the dashboard outlasts the input. A pipe's does not: its end is meant to end the pipeline.
func staysOpen(o *options.Receive) bool {
	if o.HTTP == "" || !o.StayOpen || o.Radio.Kind != device.File || o.Radio.Target == port.Standard {
		return false
	}
	stat, err := os.Stat(o.Radio.Target)
	return err != nil || stat.Mode().IsRegular() // a SigMF recording may be named without its extension
}

// review serves a finished recording until a signal or --duration. The outputs are already complete.
func (r *reception) review() {
	if stdout, ok := r.env.Stdout.(io.Closer); ok {
		stdout.Close() // so that the next program of a pipeline can finish
	}
	r.finished.Store(true)
	r.monitor.dashboard.Finish()
	// No --log-level hides why the program does not end.
	log := r.env.Log.Level(zerolog.WarnLevel)
	log.Warn().Str("url", r.monitor.url()).
		Msg("the recording has ended and all outputs are complete, but the dashboard stays open: end it with Ctrl-C or SIGTERM, or next time with --duration or --stay-open=false")
	<-r.life.running.Done()
}
