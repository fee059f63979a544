package rtltcp

import (
	"bytes"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/usbtest"
	"github.com/ofdmlink/ofdmlink/radio"
	rt "github.com/ofdmlink/ofdmlink/radio/internal/radiotest"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

const greeting = "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d"

// serve runs each handler on one connection in turn, and returns the address.
func serve(t *testing.T, handlers ...func(net.Conn)) string {
	ln := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { ln.Close() })
	go func() {
		for _, handle := range handlers {
			conn, err := ln.Accept()
			if err != nil {
				return
			}
			handle(conn)
			conn.Close()
		}
	}()
	return ln.Addr().String()
}

func TestCommandsAndSplitSamples(t *testing.T) {
	t.Parallel()
	commands := make(chan []byte, 1)
	address := serve(t, func(conn net.Conn) {
		for _, part := range []string{greeting[:5], greeting[5:] + "\x00", "\xff\xff", "\x00"} {
			rt.Must(io.WriteString(conn, part))
			time.Sleep(5 * time.Millisecond)
		}
		commands <- rt.Must(io.ReadAll(conn))
	})
	src := rt.Must(Dial(address, radio.Settings{Frequency: 915.1e6, Offset: new(100e3), Gain: new(50.0), PPM: -2, BiasTee: true}))
	const top = 127.5 / 128
	if got := rt.ReadFull(t, src, 2); got[0] != complex(-top, top) || got[1] != complex(top, -top) {
		t.Errorf("samples: %v", got)
	}
	rt.Must(0, src.Close())
	got := <-commands
	for _, want := range []string{"\x01\x36\x89\xca\xc0", "\x02\x00\x24\x9f\x00", "\x03\x00\x00\x00\x01", "\x04\x00\x00\x01\xf0", "\x05\xff\xff\xff\xfe"} {
		if bytes.Index(got, []byte(want))%5 != 0 {
			t.Errorf("the command %x is not in %x", want, got)
		}
	}
	if !bytes.HasSuffix(got, []byte("\x0e\x00\x00\x00\x01\x0e\x00\x00\x00\x00")) {
		t.Errorf("the bias tee did not go on and off: %x", got)
	}
}

func TestBacklogLongerThanTheQueueComesWhole(t *testing.T) {
	t.Parallel()
	const rate, seconds = 1_000_000, 3
	address := serve(t, func(conn net.Conn) {
		rt.Must(conn.Write(append([]byte(greeting), make([]byte, 2*rate*seconds)...)))
		rt.Must(io.ReadAll(conn))
	})
	src := rt.Must(Dial(address, radio.Settings{Rate: rate, Gain: new(20.0)}))
	defer src.Close()
	for range 100 * seconds {
		rt.ReadFull(t, src, rate/100)
		time.Sleep(time.Millisecond)
	}
	if status := src.(radio.StatusReporter).Status(); status.Overruns > 0 {
		t.Errorf("%+v", status)
	}
}

func TestDroppedConnectionIsMadeAgain(t *testing.T) {
	t.Parallel()
	address := serve(t,
		func(conn net.Conn) {
			rt.Must(io.WriteString(conn, greeting+"\x80\x80\x80"))
			rt.Must(conn.Read(make([]byte, 100)))
		},
		func(net.Conn) {},
		func(conn net.Conn) {
			for _, err := io.WriteString(conn, greeting); err == nil; time.Sleep(time.Millisecond) {
				_, err = conn.Write(make([]byte, 4800))
			}
		})
	rt.StartDrain(t, rt.Must(Dial(address, radio.Settings{}))).AwaitReconnects(t, 1)
}

func TestOtherServers(t *testing.T) {
	t.Parallel()
	_, err := Dial(serve(t, func(conn net.Conn) { rt.Must(io.WriteString(conn, "SSH-2.0\r\n")) }), radio.Settings{})
	if err == nil || !strings.Contains(err.Error(), "not an rtl_tcp server") {
		t.Errorf("another protocol: %v", err)
	}
	_, err = Dial(serve(t), radio.Settings{})
	rt.CheckError(t, err, radio.ErrBusy, "one client at a time")
}

func TestAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"pi": "pi:1234", "pi:99": "pi:99", ":99": "127.0.0.1:99", "[::1]": "[::1]:1234", "::1": "[::1]:1234",
		"": "", "pi:port": "", "pi:70000": "", "pi/x": "",
	} {
		if got, _, err := tuning.RTLTCP(address, radio.Settings{}); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: %q, %v", address, got, err)
		}
	}
}

func TestRealRTLTCP(t *testing.T) {
	t.Parallel()
	program, bus := usbtest.Tool(t, "rtl_tcp", "rtl-sdr"), usbtest.New(t)
	ln := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	address := ln.Addr().String()
	rt.Must(0, ln.Close())
	settings := radio.Settings{Frequency: 915e6, Gain: new(40.0), BiasTee: true}
	_, err := Dial(address, settings)
	rt.CheckError(t, err, radio.ErrNoDevice, "start rtl_tcp")

	settings.Wait = true
	src := rt.Must(Dial(address, settings))
	defer src.Close()
	server := bus.Command(program, "-a", "127.0.0.1", "-p", strings.TrimPrefix(address, "127.0.0.1:"))
	rt.Must(0, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // it is killed
	samples := rt.ReadFull(t, src, 500000)
	for i, v := range samples {
		if want := (float32(byte(2*i)) - 127.5) / 128; real(v) != want {
			t.Fatalf("sample %d is %v, want %v", i, v, want)
		}
	}
	bus.Expect(map[string]float64{"rtlsdr rate": 2.4e6, "rtlsdr filter-register": 0x8f, "rtlsdr gain": 40.2, "rtlsdr bias-tee": 1})
	rt.Must(0, src.Close())
	bus.Expect(map[string]float64{"rtlsdr bias-tee": 0})
}
