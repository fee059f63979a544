package port

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/modem"
)

const (
	// A packet that is not full goes out when its input has been quiet for
	// quietWait, or has trickled for longestWait.
	quietWait   = 15 * time.Millisecond
	longestWait = 100 * time.Millisecond
	// readAhead is small, because what has been read must be sent before a stop.
	readAhead = 2 * modem.MaxPacket
)

// InputConfig is how to make packets.
type InputConfig struct {
	// PacketSize is where streams are cut. A datagram is one packet, of up to MaxDatagram bytes.
	PacketSize, MaxDatagram int
	// MaxDelay, if not 0, is how long a datagram may wait before it is dropped.
	MaxDelay time.Duration
	// Log hears of refusals and drops.
	Log zerolog.Logger
}

// InputStats counts datagrams: all that came, and of those the ones not sent.
type InputStats struct {
	Datagrams, Oversize, Dropped, Queued int64
	// Late counts those of the dropped that had waited for MaxDelay.
	Late int64
	// Backlog is how long the oldest one in the queue has waited.
	Backlog time.Duration
	// Offered is what came to the first socket and was fit to send.
	Offered Traffic
}

// Traffic is a number of datagrams, and the bytes in them.
type Traffic struct{ Datagrams, Bytes int64 }

// Input makes packets of one or more streams. The first is the base stream,
// and the others ride along as extra streams for as long as they last.
type Input struct {
	config  InputConfig
	arrived chan struct{}
	timer   *time.Timer
	parts   [][]byte
	more    [][]byte // the datagrams that share the burst of parts[0]
	// refusals, faults and delays are the log, spaced.
	refusals, faults, delays zerolog.Logger

	mu      sync.Mutex
	taken   sync.Cond // tells the readers that there is room
	lanes   []*lane
	stopped bool
	stats   InputStats
	share   int      // the most bytes in a shared burst
	given   int64    // packets that Next has returned
	spares  [][]byte // for datagrams
}

// lane is one input, with what has been read from it and not yet sent.
type lane struct {
	data []byte
	// datagrams stands in for data on a socket.
	datagrams []datagram
	offered   Traffic
	socket    bool

	size   int64 // of a file
	file   bool  // more data is never far off, so no packet is cut short
	quiet  bool  // has had nothing for a whole wait, so the others need not wait for it
	ended  bool
	err    error
	closer io.Closer
}

// OpenInput starts to read the inputs, whose names CheckName accepts.
func OpenInput(names []string, stdin io.Reader, config InputConfig) (*Input, error) {
	in := &Input{config: config, arrived: make(chan struct{}, 1), timer: time.NewTimer(0), parts: make([][]byte, len(names))}
	in.taken.L, in.refusals, in.faults, in.delays = &in.mu, spaced(config.Log), spaced(config.Log), spaced(config.Log)
	var readers []func()
	for _, name := range names {
		l := &lane{}
		read, err := in.open(l, name, stdin)
		if err != nil {
			in.Stop()
			return nil, err
		}
		in.lanes, readers = append(in.lanes, l), append(readers, read)
	}
	for _, read := range readers {
		go read()
	}
	return in, nil
}

// open returns the function that fills the lane.
func (in *Input) open(l *lane, name string, stdin io.Reader) (read func(), err error) {
	switch address, isUDP, _ := UDPAddress(name); {
	case isUDP:
		return in.listen(l, address)
	case name == Standard:
		l.measure(stdin)
		return func() { in.end(l, "standard input", in.readStream(l, stdin)) }, nil
	case isNamedPipe(name):
		return func() {
			f, err := os.Open(name)
			if err == nil {
				defer f.Close()
				err = in.readStream(l, f)
			}
			in.end(l, name, err)
		}, nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	l.closer = f
	l.measure(f)
	return func() { in.end(l, name, in.readStream(l, f)) }, nil
}

func (l *lane) measure(r io.Reader) {
	if f := regular(r); f != nil {
		if stat, err := f.Stat(); err == nil {
			l.file, l.size = true, stat.Size()
		}
	}
}

// Size is the number of bytes in all inputs, or 0 unless they are all files.
func (in *Input) Size() (total int64) {
	for _, l := range in.lanes {
		if !l.file {
			return 0
		}
		total += l.size
	}
	return total
}

func (in *Input) readStream(l *lane, r io.Reader) error {
	buf := make([]byte, readAhead)
	for {
		n, err := r.Read(buf)
		in.mu.Lock()
		if !in.stopped {
			l.data, l.quiet = append(l.data, buf[:n]...), false
		}
		wake(in.arrived)
		for len(l.data) >= readAhead && !in.stopped {
			in.taken.Wait()
		}
		stopped := in.stopped
		in.mu.Unlock()
		if err != nil || stopped {
			return err
		}
	}
}

func (in *Input) end(l *lane, name string, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if l.ended = true; err != nil && !errors.Is(err, io.EOF) && !in.stopped {
		l.err = fmt.Errorf("reading %s: %w", name, err)
	}
	wake(in.arrived)
}

// Next waits for a packet, which is valid until the next call. It returns io.EOF
// when every input has ended and been sent, or ctx ends.
func (in *Input) Next(ctx context.Context) (modem.Packet, error) {
	var giveUp time.Time
	for overdue := false; ctx.Err() == nil; {
		in.mu.Lock()
		s, err := in.survey()
		ready := err == nil && s.data && !s.fileDue && (!s.pipeDue || overdue)
		if ready {
			in.take()
		}
		in.mu.Unlock()
		switch {
		case ready:
			return modem.Packet{Data: in.parts[0], Extra: in.parts[1:], More: in.more}, nil
		case err != nil:
			return modem.Packet{}, err
		}
		var timeout <-chan time.Time
		if s.data && !overdue {
			if giveUp.IsZero() {
				giveUp = time.Now().Add(longestWait)
			}
			in.timer.Reset(min(quietWait, time.Until(giveUp)))
			timeout = in.timer.C
		}
		select {
		case <-in.arrived:
		case <-timeout:
			// If the whole process was held up, the readers need a moment to show what came meanwhile.
			time.Sleep(time.Millisecond)
			overdue = len(in.arrived) == 0 || time.Now().After(giveUp)
		case <-ctx.Done():
		}
	}
	return modem.Packet{}, io.EOF
}

// supply tells whether any lane has data, and which kinds may yet fill their part.
type supply struct{ data, fileDue, pipeDue bool }

// survey fails once a lane that has failed is empty, and with io.EOF once all are ended and empty.
func (in *Input) survey() (s supply, err error) {
	err = io.EOF
	for _, l := range in.lanes {
		in.dropLate(l)
		filled := len(l.data) > 0 || len(l.datagrams) > 0
		if l.err != nil && !filled {
			return s, l.err
		}
		if filled || !l.ended {
			err = nil
		}
		due := !l.ended && !l.quiet && !l.socket && len(l.data) < in.config.PacketSize
		s = supply{s.data || filled, s.fileDue || due && l.file, s.pipeDue || due && !l.file}
	}
	return s, err
}

func (in *Input) take() {
	in.given++
	in.spares, in.more = append(in.spares, in.more...), in.more[:0]
	for i, l := range in.lanes {
		if len(l.datagrams) > 0 {
			in.takeDatagrams(l, &in.parts[i])
			continue
		}
		n := min(len(l.data), in.config.PacketSize)
		in.parts[i] = append(in.parts[i][:0], l.data[:n]...)
		l.data, l.quiet = l.data[:copy(l.data, l.data[n:])], n == 0
	}
	in.taken.Broadcast()
}

// Stats returns the counts so far.
func (in *Input) Stats() InputStats {
	in.mu.Lock()
	defer in.mu.Unlock()
	var backlog time.Duration
	var offered Traffic
	for _, l := range slices.Backward(in.lanes) {
		if in.dropLate(l); len(l.datagrams) > 0 {
			backlog = max(backlog, time.Since(l.datagrams[0].came))
		}
		if l.socket {
			offered = l.offered
		}
	}
	s := in.stats
	s.Backlog, s.Offered = backlog, offered
	return s
}

// Unsent returns what a stop loses, given the number of packets that were sent:
// the datagrams, and the bytes that were read from anything but a file.
func (in *Input) Unsent(sent int64) (datagrams, bytes int64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	datagrams = in.stats.Queued
	for i, l := range in.lanes {
		var inHand int
		if in.given > sent {
			inHand = len(in.parts[i])
		}
		if l.socket {
			datagrams += int64(min(inHand, 1) * (1 + len(in.more)))
		} else if !l.file {
			bytes += int64(inHand + len(l.data))
		}
	}
	return datagrams, bytes
}

// Stop ends the reading. Next then gives what would otherwise be lost, which is
// what was read from anything but a file, and io.EOF. Stop is safe to repeat.
func (in *Input) Stop() {
	in.mu.Lock()
	in.stopped = true
	for _, l := range in.lanes {
		if l.ended = true; l.file {
			l.data = nil
		}
	}
	in.taken.Broadcast()
	in.mu.Unlock()
	wake(in.arrived)
	for _, l := range in.lanes {
		if l.closer != nil {
			l.closer.Close()
		}
	}
}
