package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/app/daemon"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
)

// receiver is ofdmrx inside this process, with everything that it writes checked.
type receiver struct {
	log    logReader
	output output
	// frames gets the --json lines, which show how far the receiver has come.
	frames net.PacketConn
	seen   int64 // the number of the last packet in them, plus one
	line   [512]byte
	web    string // HOST:PORT
	stop   context.CancelFunc
	status chan int
}

func startReceiver(dongle net.Addr) (r *receiver, err error) {
	r = &receiver{log: logReader{url: make(chan string, 1)}, status: make(chan int, 1)}
	if r.frames, err = net.ListenPacket("udp", "127.0.0.1:0"); err != nil {
		return nil, err
	}
	args := strings.Fields(fmt.Sprintf("--radio rtltcp://%s --rate %g --gain 20 --http 0 --json udp://%s", dongle, rate, r.frames.LocalAddr()))
	var ctx context.Context
	ctx, r.stop = context.WithCancel(context.Background())
	go func() { r.status <- cli.Run(ctx, ofdmrx, args, nil, &r.output, &r.log) }()
	return r, nil
}

func ofdmrx(env *cli.Env) *cobra.Command {
	var o options.Receive
	cmd := &cobra.Command{RunE: func(cmd *cobra.Command, _ []string) error {
		if err := o.Resolve(env); err != nil {
			return err
		}
		return daemon.Receive(cmd.Context(), env, &o)
	}}
	o.AddFlags(cmd)
	return cmd
}

func (r *receiver) awaitReady() error {
	select {
	case url := <-r.log.url:
		r.web = strings.Trim(strings.TrimPrefix(url, "http:"), "/")
		return nil
	case <-time.After(acceptWithin):
		return errors.New("the receiver did not start")
	}
}

// follow waits until the receiver has seen so many packets go by, or has been silent for a while.
func (r *receiver) follow(packets int64, silence time.Duration) error {
	for r.seen < packets {
		if err := r.frames.SetReadDeadline(time.Now().Add(silence)); err != nil {
			return err
		}
		n, _, err := r.frames.ReadFrom(r.line[:])
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil
		}
		var frame struct{ Seq int64 }
		if err == nil {
			err = json.Unmarshal(r.line[:n], &frame)
		}
		if err != nil {
			return err
		}
		r.seen += (frame.Seq + 1 - r.seen) & (framing.SeqModulus - 1)
	}
	return nil
}

func (r *receiver) finish() (summary, error) {
	r.stop()
	status := <-r.status
	r.frames.Close()
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	if status != 0 {
		return summary{}, fmt.Errorf("the receiver ended with status %d: %s", status, r.log.last)
	}
	return r.log.summary, nil
}

// summary is the receiver's own account.
type summary struct {
	Samples, Packets, Missing, Reconnects, Restarts int64
	OutputDropped                                   int64 `json:"output_dropped"`
}

// logReader is the receiver's standard error.
type logReader struct {
	url chan string

	mu      sync.Mutex
	last    string
	summary summary
}

func (l *logReader) Write(line []byte) (int, error) {
	var entry struct {
		summary
		Message, URL string
	}
	if err := json.Unmarshal(line, &entry); err != nil {
		return 0, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.last = entry.Message
	if entry.URL != "" {
		l.url <- entry.URL
	}
	if entry.Message == "summary" {
		l.summary = entry.summary
	}
	return len(line), nil
}

// output is the receiver's standard output. It stalls while it is locked.
type output struct {
	sync.Mutex
	next         int64
	right, wrong int64
}

func (o *output) Write(data []byte) (int, error) {
	o.Lock()
	defer o.Unlock()
	for packet := range slices.Chunk(data, packetSize) {
		if len(packet) < packetSize {
			o.wrong++
		} else if number, right := readPacket(packet); !right || number < o.next {
			o.wrong++
		} else {
			o.right, o.next = o.right+1, number+1
		}
	}
	return len(data), nil
}
