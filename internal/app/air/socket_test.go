package air

import (
	"context"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

func serve(t *testing.T, path string) (stop func()) {
	ln := must(Listen(path))
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- NewServer(ideal()).Serve(ctx, ln) }()
	stop = sync.OnceFunc(func() {
		if cancel(); <-done != nil {
			t.Error("the server failed")
		}
	})
	t.Cleanup(stop)
	return stop
}

func TestStationsOutwaitAndOutliveTheAir(t *testing.T) {
	t.Chdir(t.TempDir())
	a, b := must(Join(StationConfig{Path: "air", Send: stream})), must(Join(StationConfig{Path: "air", Receive: stream}))
	if b.Status().Connected {
		t.Error("a station is connected to nothing")
	}
	var sender sync.WaitGroup
	defer sender.Wait()
	defer a.Close()
	sender.Go(func() {
		for burst := tone(stream, 5*ms, 1, 0); a.Sink().Write(burst) == nil; {
			continue
		}
	})
	defer time.AfterFunc(30*time.Second, func() { b.Close() }).Stop()
	defer b.Close()
	buffer := make([]complex64, 1000)
	for restarts := range int64(2) {
		stop := serve(t, "air")
		for heard := false; !heard; {
			n, _ := b.Source().Read(buffer)
			if heard = vec.Energy(buffer[:n]) > 0 && b.Status().Reconnects == restarts; b.source.closed.Load() {
				t.Fatalf("nothing is heard after %d restarts", restarts)
			}
		}
		stop()
	}
}

func TestListenReplacesOnlyADeadSocket(t *testing.T) {
	t.Chdir(t.TempDir())
	dead := must(net.Listen("unix", "air")).(*net.UnixListener)
	dead.SetUnlinkOnClose(false)
	dead.Close()
	serve(t, "air")
	if err := os.WriteFile("notes", []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{"air": "another program", "notes": "no socket", "none/air": "folder"} {
		if _, err := Listen(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", path, err, want)
		}
	}
	if string(must(os.ReadFile("notes"))) != "mine" {
		t.Error("a file was replaced")
	}
}

func TestServerHangsUpOnAStranger(t *testing.T) {
	t.Chdir(t.TempDir())
	serve(t, "air")
	conn := must(net.Dial("unix", "air"))
	defer conn.Close()
	must(conn.Write([]byte(strings.Repeat("hello? ", 50))))
	if n, err := conn.Read(make([]byte, 1)); n > 0 || err == nil {
		t.Error("the stranger got an answer")
	}
	station := must(Join(StationConfig{Path: "air", Receive: stream}))
	defer station.Close()
	if !station.Status().Connected {
		t.Error("the air has not survived the stranger")
	}
}
