package dashboard

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/ofdmlink/ofdmlink/link"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

var screenshots = flag.String("screenshots", "", "a folder for a picture of each state that TestPage visits")

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("OFDMLINK_REQUIRE_TOOLS") != "" {
		t.Fatal("OFDMLINK_REQUIRE_TOOLS is set, and there is no chromium on PATH")
	}
	t.Skip("there is no chromium on PATH")
	return ""
}

// page is a browser tab on a server whose dashboard can be replaced, as a
// restart of the daemon does.
type page struct {
	t      *testing.T
	ctx    context.Context
	daemon atomic.Pointer[Dashboard] // nil while it is down
}

func openPage(t *testing.T, d *Dashboard) *page {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	p := &page{t: t}
	p.daemon.Store(d)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		d := p.daemon.Load()
		if d == nil {
			panic(http.ErrAbortHandler)
		}
		d.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)

	ctx, cancel := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(cancel)
	p.ctx, cancel = chromedp.NewContext(ctx)
	console := chromedp.Console(p.ctx)
	var reading sync.WaitGroup
	reading.Go(func() {
		for message, err := range console {
			// Script errors and breaches of the content policy land here.
			if err == nil && (message.IsException() || message.Source == "security") {
				t.Errorf("console: %v", message)
			}
		}
	})
	t.Cleanup(func() {
		cancel()
		reading.Wait()
	})
	must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(1280, 900), chromedp.Navigate(server.URL)))
	return p
}

func (p *page) await(condition string) {
	p.t.Helper()
	if _, err := chromedp.Run(p.ctx, chromedp.Poll[bool](condition, chromedp.WithPollingInterval(50*time.Millisecond))); err != nil {
		text, _ := chromedp.Run(p.ctx, chromedp.Text("body"))
		p.t.Fatalf("waiting for %s: %v; the page says:\n%s", condition, err, text)
	}
}

// shows waits until an element is visible with text that matches a pattern.
func (p *page) shows(id, pattern string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`(e => e.checkVisibility() && new RegExp(%q).test(e.innerText))(document.getElementById(%q))`, pattern, id))
}

// draws waits until each canvas has colour, which only data has.
func (p *page) draws(ids ...string) {
	p.t.Helper()
	for _, id := range ids {
		p.await(fmt.Sprintf(`(c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data
			.some((red, i, rgba) => i %% 4 == 0 && rgba[i + 3] > 100 && Math.abs(red - rgba[i + 1]) > 80))(document.getElementById(%q))`, id))
	}
}

func (p *page) picture(name string) {
	if *screenshots == "" {
		return
	}
	time.Sleep(8 * time.Second) // for some history
	png, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	must(p.t, err)
	must(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), png, 0o666))
}

// runLink sends 20 packets a second through the cheap channel until the test
// ends, with a dashboard on each end.
func runLink(t *testing.T, rx, tx *Dashboard, snr float64) {
	channel, err := sim.Preset("cheap")
	must(t, err)
	channel.SNR = snr
	air, err := sim.NewRadio(channel)
	must(t, err)
	receiver, err := modem.NewReceiver(rx.TapSource(air.Source()), modem.ReceiverConfig{Workers: 1})
	must(t, err)
	transmitter, err := modem.NewTransmitter(tx.TapSink(air.Sink()), modem.TransmitterConfig{Gap: time.Millisecond})
	must(t, err)
	rx.ShowReceiver(receiver)
	tx.ShowTransmitter(transmitter)

	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { rx.KeepHistory(t.Context()) })
	running.Go(func() { tx.KeepHistory(t.Context()) })
	running.Go(func() {
		if err := receiver.Run(t.Context(), func(f *modem.Frame) error { rx.Frame(f); return nil }); err != nil {
			t.Error(err)
		}
	})
	running.Go(func() {
		for t.Context().Err() == nil && transmitter.Send(t.Context(), modem.Packet{Data: make([]byte, 300)}) == nil {
			time.Sleep(50 * time.Millisecond)
		}
	})
}

func TestPage(t *testing.T) {
	rx := New(Config{Command: "ofdmrx", Radio: "sim", Profile: "ksp", Counters: func() []Counter { return []Counter{{"files saved", 1234, false}} }})
	tx := New(Config{Command: "ofdmtx", Radio: "sim", Profile: "ksp"})
	p := openPage(t, rx)
	runLink(t, rx, tx, 15)

	p.shows("status", "Receiving")
	p.shows("readings", `SNR\s+1[3-6]\.\d dB`)
	p.shows("stages", `Packets delivered\s+[1-9]`)
	p.shows("counters", `files saved\s+1,234`)
	p.draws("spectrum", "waterfall", "constellation", "response", "impulse", "snr", "errors")
	p.picture("receiving")

	must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(360, 740)))
	p.await(`innerWidth == 360 && document.documentElement.scrollWidth <= 360 && document.getElementById("snr").width > 280`)
	p.picture("phone")
	must(t, chromedp.Do(p.ctx, chromedp.EmulateViewport(1280, 900)))

	p.daemon.Store(nil)
	p.shows("status", "Disconnected")
	p.shows("gone", "has stopped or cannot be reached")
	p.picture("gone")

	p.daemon.Store(tx)
	p.shows("status", "Sending")
	p.shows("readings", `Packets sent\s+[1-9]`)
	p.draws("spectrum", "sent")
	p.await(`["gone", "constellation"].every((id) => !document.getElementById(id).checkVisibility())`)
	p.picture("transmitter")

	const markup = "<b>a & b</b>.cu8"
	deaf := New(Config{Command: "ofdmrx", Radio: markup, Hint: func() string { return "No bursts are found in " + markup }})
	runLink(t, deaf, New(Config{}), -25)
	p.daemon.Store(deaf)
	p.shows("status", "Nothing decodes")
	p.shows("hint", "No bursts are found in "+markup)
	p.shows("setup", markup)
	p.shows("stages", `Packets delivered\s+0`)
	p.await(`!document.querySelector("b")`)
	p.picture("nothing-decodes")

	deaf.ShowLink(steadyLink{State: link.Up, Peer: "BOB", MCS: "16qam-1/2", Boost: 8, PeerSNR: 11})
	p.shows("status", "Linked with BOB")
	p.shows("readings", `16qam-1/2, boost 8.0 dB[^]*11.0 dB at the peer`)
	deaf.ShowLink(steadyLink{State: link.Lost, Peer: "BOB"})
	p.shows("status", "BOB is silent")

	p.showsStations()
	p.showsHistoryWhenLate()
	p.stepsThroughARecording()
}

func (p *page) showsStations() {
	p.await(`!document.getElementById("stations-panel").checkVisibility()`)
	p.daemon.Store(New(Config{Stations: func() []Station {
		return []Station{{Name: "AA1A", Packets: 1200, Missing: 3, Files: 2, SNR: -1.26, MCS: "bpsk-1/3"}, {Name: "<i>B</i>", Silence: 300}}
	}}))
	p.shows("stations", `^AA1A\s+1,200\s+3\s+2\s+−1.3 dB\s+bpsk-1/3\s+now\s+<i>B</i>\s+0\s.*5 min ago`)
	p.await(`[...document.querySelectorAll("#stations .bad")].map((cell) => cell.innerText).join() == "3"`)
}

// showsHistoryWhenLate opens a run whose frames all came and went unwatched.
func (p *page) showsHistoryWhenLate() {
	d := New(Config{Command: "late"})
	d.started = d.started.Add(-time.Hour)
	d.ShowReceiver(&fakeReceiver{})
	for second := range int64(3500) {
		n := min(second, 1000)
		d.history.add(mark{Time: float64(second), Packets: 9 * n, Missing: n, Frames: 10 * n, SNRSum: 120 * float64(n)})
	}
	p.daemon.Store(d)
	p.shows("command", "late")
	p.draws("snr", "errors")
}

func (p *page) stepsThroughARecording() {
	d := keptRecording(p.t)
	p.daemon.Store(d)
	p.shows("status", "Finished")
	p.shows("place", "Frame 1 of 12, at 0.00")
	p.draws("spectrum", "waterfall", "constellation", "response", "impulse", "snr", "errors")

	click := func(id string) { must(p.t, chromedp.Do(p.ctx, chromedp.Click("#"+id))) }
	click("next")
	p.shows("readings", `Packet 1\s+Delivered[^]*Delay spread\s+[12]\.\d\d µs`)
	click("next-failed")
	p.shows("readings", `Packet 8\s+Failed`)
	p.shows("constellation-note", "256qam-7/8, failed its CRC")
	p.await(`document.getElementById("next-failed").disabled`)
	p.picture("recording")
	p.await(`document.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}))`)
	p.shows("place", "Frame 8 of 12")
	click("snr") // in its middle
	p.shows("place", "Frame [67] of 12")
}

type steadyLink link.Stats

func (l steadyLink) Stats() link.Stats { return link.Stats(l) }
