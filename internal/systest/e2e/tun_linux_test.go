package e2e

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/internal/systest/twoway"
)

func needNamespaces(t *testing.T) {
	if err := twoway.Check(); err != nil {
		usbtest.Missing(t, err)
	}
}

func TestRealClientsWorkBetweenTwoNamespaces(t *testing.T) {
	t.Parallel()
	needNamespaces(t)
	f := newFolder(t)
	rig, err := twoway.Start(t.Context(), twoway.Config{Binaries: binaries, Air: "--channel cheap --snr 15 --fade 1s:300ms:12 --cut 2s:300ms --every 2500ms"})
	f.check(err)
	defer rig.Close()
	if ping, err := rig.Ping(twoway.FarIPv6, 1); err != nil || ping < 80*time.Millisecond {
		t.Errorf("a ping over IPv6 took %v, which should include the air's delays: %v", ping, err)
	}
	_, err = rig.AfterRestart()
	f.check(err)
	if testing.Short() {
		return
	}
	f.check(rig.ServeSSH())
	_, err = rig.Copy(200e3)
	f.check(err)
}

// alone runs a shell script in a network namespace of its own.
func (f *folder) alone(script string) *process {
	p := f.command("sh -ec '%s'", script)
	p.cmd.SysProcAttr.Cloneflags = syscall.CLONE_NEWNET
	return p.launch()
}

func TestInterfaceInANamespaceWithoutTheRightSaysHowToGetIt(t *testing.T) {
	t.Parallel()
	needNamespaces(t)
	f := newFolder(t)
	const station = "setpriv --bounding-set -net_admin ofdmlink --radio air:air --station A --tun ofdm0 --address 10.44.0.1/24 --address fd44::1/64 --duration 100ms"
	advice := f.alone(station).ends(1, deadline).logged("CAP_NET_ADMIN").text("message")
	_, commands, _ := strings.Cut(advice, "made for you with: ")
	f.alone(strings.ReplaceAll(commands, "sudo ", "")+"; "+station).ends(0, deadline).logged("the interface is up")
	f.alone("ofdmlink --radio air:air --station A --tun lo").ends(1, deadline).logged("another kind")
}
