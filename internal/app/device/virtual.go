package device

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/app/rtlserve"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

const (
	// virtualLevel is the RMS that suits the 8 bits of rtl_tcp at any SNR.
	virtualLevel = 0.2
	// settleTime lets a new client's choice of rate take effect.
	settleTime = 200 * time.Millisecond
	// tailTime is the noise after the last burst, which a receiver needs to finish it.
	tailTime = 50 * time.Millisecond
)

// VirtualDongle is a sink whose air is served over the rtl_tcp protocol.
type VirtualDongle struct {
	radio.Sink
	listener *listener
	close    func() error
}

// listener tells of its first client.
type listener struct {
	net.Listener
	heard chan struct{}
	once  sync.Once
}

func (l *listener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		l.once.Do(func() { time.AfterFunc(settleTime, func() { close(l.heard) }) })
	}
	return conn, err
}

func (c *Config) openVirtual() (*VirtualDongle, error) {
	s, err := c.simulation()
	if err != nil {
		return nil, err
	}
	s.Level = cmp.Or(s.Level, virtualLevel)
	air, err := sim.NewLiveRadio(s)
	if err != nil {
		return nil, err
	}
	ln, err := net.Listen("tcp", c.Target)
	if err != nil {
		return nil, fmt.Errorf("--radio: %w: choose another address, or stop the program that has it", err)
	}
	v := &VirtualDongle{Sink: air.Sink(), listener: &listener{Listener: ln, heard: make(chan struct{})}}
	served := make(chan error, 1)
	go func() { served <- rtlserve.Serve(context.Background(), v.listener, air.Source(), c.Notify) }()
	v.close = sync.OnceValue(func() error {
		time.Sleep(tailTime)
		return errors.Join(v.Sink.Close(), <-served)
	})
	return v, nil
}

// Address is where clients connect.
func (v *VirtualDongle) Address() string { return v.listener.Addr().String() }

// Heard is closed once a client has been listening.
func (v *VirtualDongle) Heard() <-chan struct{} { return v.listener.heard }

// Close ends the air, once the client has had the last of it.
func (v *VirtualDongle) Close() error { return v.close() }
