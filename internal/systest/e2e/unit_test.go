//go:build unix

package e2e

import (
	"cmp"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// unitKey returns the words of a key in the services' unit.
func (f *folder) unitKey(key string) (words []string) {
	unit, err := os.ReadFile("../../../packaging/systemd/service.in")
	f.check(err)
	for line := range strings.Lines(string(unit)) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			words = append(words, strings.Fields(value)...)
		}
	}
	return words
}

// systemd looks at RestartPreventExitStatus before anything else, also after a missed watchdog.
func TestServiceIsRestartedAfterItsWatchdogOrACrash(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.env = append(b.env, b.unitKey("Environment")...)
	endBy := func(signal syscall.Signal, line string) {
		tx := b.start("sh -c 'ulimit -c 0; exec %s'", line)
		tx.logged("transmitting")
		b.check(tx.cmd.Process.Signal(signal))
		if status := tx.status(deadline); slices.Contains(b.unitKey("RestartPreventExitStatus"), strconv.Itoa(status)) {
			t.Errorf("%v gives status %d, after which the service stays down", signal, status)
		}
	}
	watchdog := unix.SignalNum(cmp.Or(strings.Join(b.unitKey("WatchdogSignal"), ""), "SIGABRT"))
	for _, signal := range []syscall.Signal{watchdog, syscall.SIGABRT} { // the second is for units that users wrote
		endBy(signal, "ofdmtx --radio hackrf --freq 915M --amp --bias-tee --in udp://:0")
		b.bus.Expect(hackRFOff)
	}
	endBy(syscall.SIGQUIT, "ofdmtx --radio - --in udp://:0") // Go ends as on a panic
}

func TestPackageTakesEitherNameOfLibrtlsdr(t *testing.T) {
	t.Parallel()
	control, err := os.ReadFile("../../../packaging/nfpm.yaml")
	if err != nil || !strings.Contains(string(control), "librtlsdr0 | librtlsdr2") {
		t.Errorf("Debian 12 has librtlsdr0 and Ubuntu 24.04 has librtlsdr2, but the package does not recommend either one (%v)", err)
	}
}
