// Package rtltcp receives from an RTL-SDR dongle behind an rtl_tcp server.
package rtltcp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/base/rtlwire"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
	"github.com/ofdmlink/ofdmlink/radio/internal/tuning"
)

const (
	// timeout applies to connecting, to the greeting and to a silent stream.
	timeout      = 3 * time.Second
	closeTimeout = 300 * time.Millisecond
	gainLatency  = 300 * time.Millisecond
	readBytes    = 512 << 10
	// A network brings samples in small pieces, and a wake-up for each costs far
	// more than they do. After a read of less than fewBytes, more gather for gatherTime.
	// While the receiver has heard no frame for a while, they gather for idleGatherTime.
	fewBytes                   = 24 << 10
	gatherTime, idleGatherTime = 8 * time.Millisecond, 50 * time.Millisecond
	// A stream that brings less than slowShare of its samples in slowWindow is falling behind.
	slowWindow = 10 * time.Second
	slowShare  = 0.8
)

// Check refuses an address or settings that cannot work, without connecting, and
// describes the stream that Dial would give.
func Check(address string, s radio.Settings) (radio.Info, error) {
	_, info, err := tuning.RTLTCP(address, s)
	return info, err
}

// Dial starts to receive from HOST:PORT (the port defaults to 1234), at 2.4 MS/s
// by default. A frequency of 0 leaves the server's tuning alone. A connection
// that drops or falls silent is made again. The Source is also a
// radio.GainHolder and a radio.StatusReporter.
func Dial(address string, s radio.Settings) (radio.Source, error) {
	address, info, err := tuning.RTLTCP(address, s)
	if err != nil {
		return nil, err
	}
	name := "the rtl_tcp server at " + address
	return live.Open(live.Receiver{
		Device: live.Device{Name: name, Settings: s, Stall: timeout},
		Info:   info, Convert: vec.FromCU8, FirstGain: tuning.RTLFirstGain, Latency: gainLatency,
		Dial: func(feed live.Feed) (live.Tuner, error) {
			l := &link{name: name, settings: s, info: info, feed: feed, ended: make(chan struct{})}
			return l, l.connect(address)
		},
	})
}

// link is one connection.
type link struct {
	name     string
	settings radio.Settings
	info     radio.Info
	feed     live.Feed
	conn     *net.TCPConn

	ended       chan struct{}
	err         error // why, once ended
	received    atomic.Int64
	windowStart time.Time
}

func (l *link) connect(address string) error {
	dialer := net.Dialer{Timeout: timeout}
	conn, err := dialer.DialContext(l.feed.Context(), "tcp", address)
	if err != nil {
		if failed, ok := errors.AsType[*net.OpError](err); ok {
			err = failed.Err
		}
		return errkind.Errorf(radio.ErrNoDevice, "cannot reach %s (%v): start rtl_tcp there, with -a if it is another machine", l.name, err)
	}
	l.conn = conn.(*net.TCPConn)
	keep := context.AfterFunc(l.feed.Context(), func() { l.conn.Close() })
	defer keep()
	if err := l.configure(); err != nil {
		l.conn.Close()
		return err
	}
	l.windowStart = time.Now()
	go l.stream()
	return nil
}

func (l *link) greet() (tuning.Tuner, error) {
	if err := l.conn.SetReadDeadline(time.Now().Add(timeout)); err != nil {
		return tuning.Tuner{}, err
	}
	greeting, err := rtlwire.ReadGreeting(l.conn)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		err = errkind.Errorf(radio.ErrBusy, "%s does not answer: it serves one client at a time, so close the other one", l.name)
	case errors.Is(err, rtlwire.ErrNotRTLTCP):
		err = fmt.Errorf("cannot use %s: %w; check the port", l.name, err)
	case err != nil:
		err = fmt.Errorf("%s closed the connection at once: check its dongle", l.name)
	default:
		err = l.conn.SetReadDeadline(time.Time{})
	}
	return tuning.TunerOf(greeting.Tuner), err
}

// configure sets everything, because a server keeps the last client's settings.
func (l *link) configure() error {
	tuner, err := l.greet()
	if err != nil {
		return err
	}
	if err := tuner.Check(l.settings, l.info); err != nil {
		return err
	}
	var commands []rtlwire.Command
	if l.info.Frequency != 0 {
		commands = append(commands,
			rtlwire.Command{Code: rtlwire.SetDirectSampling},
			rtlwire.Command{Code: rtlwire.SetFrequency, Value: uint32(l.info.Frequency)})
	}
	biasTee := rtlwire.Command{Code: rtlwire.SetBiasTee}
	if l.settings.BiasTee {
		biasTee.Value = 1
	}
	return l.send(append(commands,
		rtlwire.Command{Code: rtlwire.SetPPM, Value: uint32(rtlwire.WholePPM(l.settings.PPM))},
		// The rate narrows the tuner's filter, which the commands before it can reset.
		rtlwire.Command{Code: rtlwire.SetRate, Value: uint32(l.info.Rate)},
		rtlwire.Command{Code: rtlwire.SetTestMode},
		rtlwire.Command{Code: rtlwire.SetDigitalAGC},
		rtlwire.Command{Code: rtlwire.SetManualGain, Value: 1},
		gainCommand(l.feed.Gain(tuner.Gains)),
		biasTee)...)
}

func gainCommand(db float64) rtlwire.Command {
	return rtlwire.Command{Code: rtlwire.SetGain, Value: uint32(rtlwire.Tenths(db))}
}

func (l *link) send(commands ...rtlwire.Command) error {
	if err := l.conn.SetWriteDeadline(time.Now().Add(closeTimeout)); err != nil {
		return err
	}
	return rtlwire.WriteCommands(l.conn, commands...)
}

func (l *link) stream() {
	defer close(l.ended)
	buf := make([]byte, min(readBytes, int(l.info.Rate))) // at most half of the source's queue
	var in *socket
	in, l.err = newSocket(l.conn)
	for have := 0; l.err == nil; {
		var n int
		n, l.err = in.Read(buf[have:])
		l.received.Add(int64(n))
		// A read may end between I and Q.
		if have += n; have >= 2 {
			l.feed.DeliverPatiently(buf[:have&^1])
			have = copy(buf, buf[have&^1:have])
		}
		if pause := l.pause(n); l.err == nil {
			if pause == idleGatherTime {
				in.hush(len(buf))
			}
			time.Sleep(pause)
		}
	}
}

// pause is how long to let samples gather after a read of n bytes. It is zero if more seem to be
// waiting: far more came than a pause brings, or somewhat less, as when the socket was full.
func (l *link) pause(n int) time.Duration {
	const smallestSocket = 60_000
	gathered := int(2 * l.info.Rate * idleGatherTime.Seconds())
	switch {
	case l.feed.Idle() && (n < min(gathered/2, smallestSocket) || n >= gathered*9/10 && n < gathered*3/2):
		return idleGatherTime
	case n < fewBytes:
		return gatherTime
	}
	return 0
}

func (l *link) SetGain(db float64) error { return l.send(gainCommand(db)) }

func (l *link) Check() error {
	select {
	case <-l.ended:
		if errors.Is(l.err, io.EOF) {
			return errors.New("it closed the connection")
		}
		return l.err
	default:
	}
	// Late samples cannot be told from lost ones here, so this is no overrun.
	if elapsed := time.Since(l.windowStart); elapsed >= slowWindow {
		l.windowStart = time.Now()
		if rate := float64(l.received.Swap(0)) / 2 / elapsed.Seconds(); rate < slowShare*l.info.Rate {
			report.To(l.settings.Notify).Warnf("%s delivers %.0f%% of its samples in time: the network must carry %.0f Mbit/s",
				l.name, 100*rate/l.info.Rate, 16*l.info.Rate/1e6)
		}
	}
	return nil
}

func (l *link) Close() {
	if l.settings.BiasTee && l.send(rtlwire.Command{Code: rtlwire.SetBiasTee}) == nil {
		// Closing with samples unread resets the connection, which could overtake the command.
		_ = l.conn.CloseWrite()
		select {
		case <-l.ended:
		case <-time.After(closeTimeout):
		}
	}
	l.conn.Close()
	<-l.ended
}
