package port

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
)

func TestOtherProgramsAddressesAreNoFiles(t *testing.T) {
	for name, want := range map[string]string{
		"udpout:127.0.0.1:14550": "udp://127.0.0.1:14550", "udpin:0.0.0.0:14550": "udp://0.0.0.0:14550", "UDP:base:9": "udp://base:9",
		"UDP4-SENDTO:[::1]:9,broadcast": "udp://[::1]:9", "tcp:localhost:5760": "udp://localhost:5760", "udp:/127.0.0.1:9": "udp://127.0.0.1:9",
		"tcpin:5760": "udp://127.0.0.1:5760", "rtp:127.0.0.1:5004": "udp://127.0.0.1:5004", "/dev/udp/127.0.0.1/9": "udp://HOST:PORT",
		":5000": "udp://:5000", "base.local:5000": "udp://base.local:5000",
	} {
		if err := CheckName(name, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
	for _, name := range []string{"udpout", "./udpout:127.0.0.1:9", "log-12:30:45", "take:12:30", "tcpdump:1.bin", `C:\udp`, "udp.bin", "udp://127.0.0.1:9"} {
		if err := CheckName(name, true); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDatagramsThatWaitTooLongAreDroppedAndCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in, err := OpenInput(nil, nil, InputConfig{MaxDatagram: 10, MaxDelay: 250 * time.Millisecond, Log: zerolog.Nop()})
		check(t, err)
		l := &lane{socket: true}
		in.lanes, in.parts = []*lane{l}, make([][]byte, 1)
		for i := range byte(5) {
			in.admit(l, []byte{i, 0}, 0)
			time.Sleep(100 * time.Millisecond)
		}
		p, err := in.Next(t.Context())
		check(t, err)
		want := InputStats{Datagrams: 5, Dropped: 3, Late: 3, Queued: 1, Backlog: 100 * time.Millisecond, Offered: Traffic{5, 10}}
		if got := in.Stats(); p.Data[0] != 3 || got != want {
			t.Errorf("datagram %d went first; %+v", p.Data[0], got)
		}
	})
}
