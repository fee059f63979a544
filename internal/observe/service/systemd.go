package service

import (
	"context"
	"os"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/rs/zerolog"
)

// Supervised reports whether systemd waits to be notified.
func Supervised() bool { return os.Getenv("NOTIFY_SOCKET") != "" }

// Notify tells systemd that the service is ready, and when ctx ends that it is
// stopping. In between it feeds the watchdog, but only while samples move: a
// restart is the one cure for a driver that is stuck.
func Notify(ctx context.Context, health *Health, log zerolog.Logger) {
	tell := func(state string) {
		if _, err := daemon.SdNotify(false, state); err != nil {
			log.Warn().Msgf("notifying systemd: %v", err)
		}
	}
	tell(daemon.SdNotifyReady)
	defer tell(daemon.SdNotifyStopping)

	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil {
		log.Warn().Msgf("systemd's watchdog will not be fed: %v", err)
	}
	if limit <= 0 {
		<-ctx.Done()
		return
	}
	var told string
	every(ctx, limit/3, func() {
		fault := health.Fault()
		if fault != told {
			told = fault
			tell("STATUS=" + fault)
		}
		if fault == "" {
			tell(daemon.SdNotifyWatchdog)
		}
	})
}
