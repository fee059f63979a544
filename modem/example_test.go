package modem_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

// Two packets cross the channel of a cheap dongle.
func Example() {
	channel, err := sim.Preset("cheap")
	if err != nil {
		log.Fatal(err)
	}
	air, err := sim.NewRadio(channel)
	if err != nil {
		log.Fatal(err)
	}
	tx, err := modem.NewTransmitter(air.Sink(), modem.TransmitterConfig{Gap: 2 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	rx, err := modem.NewReceiver(air.Source(), modem.ReceiverConfig{})
	if err != nil {
		log.Fatal(err)
	}

	ctx := context.Background()
	go func() {
		defer air.Sink().Close()
		for _, text := range []string{"hello", "world"} {
			if err := tx.Send(ctx, modem.Packet{Data: []byte(text)}); err != nil {
				log.Fatal(err)
			}
		}
	}()
	for f, err := range rx.Frames(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		if f.OK {
			fmt.Printf("%d: %s\n", f.Seq, f.Data)
		}
	}
	// Output:
	// 0: hello
	// 1: world
}
