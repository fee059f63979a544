package link_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"time"

	"github.com/ofdmlink/ofdmlink/link"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// Two stations talk over simulated radios. With a HackRF, its source and sink take their place.
func Example() {
	ctx := context.Background()
	profile := must(modem.LoadProfile("ksp-600k"))
	channel := must(sim.Preset("awgn"))
	channel.Bandwidth = profile.Rate()
	there, back := must(sim.NewLiveRadio(channel)), must(sim.NewLiveRadio(channel))
	defer there.Sink().Close()
	defer back.Sink().Close()
	east := must(link.Open(back.Source(), there.Sink(), link.Config{Station: "EAST", Profile: profile, Lifetime: time.Hour}))
	west := must(link.Open(there.Source(), back.Sink(), link.Config{Station: "WEST", Profile: profile}))
	defer west.Close()

	conn := east.Conn()
	must(io.WriteString(conn, "a stream"))
	check(conn.CloseWrite())
	check(east.Send(ctx, link.Datagram{Data: []byte("a datagram")}))

	fmt.Printf("%s\n", must(io.ReadAll(west.Conn())))
	buf := make([]byte, link.MaxDatagram)
	n, _, err := west.Receive(ctx, buf)
	check(err)
	fmt.Printf("%s\n", buf[:n])

	check(east.Shutdown(ctx))
	fmt.Println(conn.Acknowledged(), "bytes of the stream were acknowledged")
	// Output:
	// a stream
	// a datagram
	// 8 bytes of the stream were acknowledged
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
