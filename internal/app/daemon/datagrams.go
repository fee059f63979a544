package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/kiss"
	"github.com/ofdmlink/ofdmlink/internal/payload/tun"
	"github.com/ofdmlink/ofdmlink/link"
)

// The link's ports, which the peer must read the same way.
const (
	ipPort = iota
	kissPort
)

// datagramPorts is a network interface, a KISS TNC or both.
type datagramPorts struct {
	*station
	device   *tun.Device
	tnc      *kiss.TNC
	listener net.Listener
}

// openPorts comes before the radio, so that a station that cannot work never transmits.
func openPorts(s *station) (p *datagramPorts, err error) {
	p = &datagramPorts{station: s}
	o, log := s.options, s.env.Log
	if o.KISS != "" {
		if p.listener, err = net.Listen("tcp", o.KISS); err != nil {
			return nil, fmt.Errorf("--kiss: %w: choose another address, or stop the program that has it", err)
		}
		p.tnc = kiss.New(kiss.Config{MaxFrame: link.MaxDatagram, Send: p.sendFrame, Log: s.env.Events})
		log.Info().Stringer("address", p.listener.Addr()).Msg("serving KISS")
	}
	if o.TUN.Name != "" {
		if p.device, err = tun.Open(o.TUN); err != nil {
			p.close()
			return nil, fmt.Errorf("--tun: %w", err)
		}
		log.Info().Str("name", o.TUN.Name).Any("addresses", o.TUN.Addresses).Msg("the interface is up")
	}
	return p, nil
}

func (p *datagramPorts) close() {
	if p.listener != nil {
		p.listener.Close()
	}
	if p.device != nil {
		p.device.Close()
	}
}

func (p *datagramPorts) carry(running context.Context) error {
	group, ctx := errgroup.WithContext(running)
	defer context.AfterFunc(ctx, p.close)()
	ports := map[uint8]func([]byte) error{}
	if p.tnc != nil {
		ports[kissPort] = func(frame []byte) error { p.tnc.Deliver(frame); return nil }
		group.Go(func() error { p.tnc.Serve(ctx, p.listener); return nil })
	}
	if p.device != nil {
		ports[ipPort] = func(packet []byte) error { _, err := p.device.Write(packet); return err }
		group.Go(p.sendPackets)
	}
	group.Go(func() error { p.dispatch(ctx, ports); return nil })
	go p.noticeStream()
	return group.Wait()
}

func (p *datagramPorts) sendFrame(ctx context.Context, frame []byte, sent func()) error {
	d := link.Datagram{Data: frame, Port: kissPort}
	if sent != nil {
		d.Done = func(delivered bool) {
			if delivered {
				sent()
			}
		}
	}
	return p.link.Send(ctx, d)
}

// sendPackets returns once the interface is closed.
func (p *datagramPorts) sendPackets() error {
	var flows tun.Classifier
	for packet := make([]byte, 1<<16); ; {
		n, err := p.device.Read(packet)
		if errors.Is(err, fs.ErrClosed) {
			return nil
		} else if err != nil {
			return fmt.Errorf("--tun: the interface has been removed: %w", err)
		}
		d := link.Datagram{Data: packet[:n], Port: ipPort}
		d.Flow, d.Cumulative = flows.Classify(d.Data)
		if err := p.link.Offer(d); errors.Is(err, link.ErrTooLong) {
			p.env.Events.Warn().Msgf("a packet of %d bytes was dropped: keep the interface's MTU at %d or less", n, link.MaxDatagram)
		}
	}
}

// noticeStream returns when the link is closed.
func (p *datagramPorts) noticeStream() {
	if n, _ := p.link.Conn().Read(make([]byte, 1)); n > 0 {
		p.env.Log.Warn().Msg("the peer sends its standard input, which is lost here: give both ends --tun or --kiss, or neither")
	}
}

func (p *datagramPorts) report(s *status.Link) {
	if p.tnc != nil {
		s.KISS = p.tnc.Stats()
	}
}

func (p *datagramPorts) verdict(_ status.Link, err error) error { return cli.Failed(err) }

// dispatch hands the datagrams that arrive to their ports until ctx ends, and counts those that none takes.
func (s *station) dispatch(ctx context.Context, ports map[uint8]func([]byte) error) {
	var told [link.MaxPort + 1]sync.Once
	for data := make([]byte, link.MaxDatagram); ; {
		n, port, err := s.link.Receive(ctx, data)
		if err != nil {
			return
		}
		if deliver := ports[port]; deliver == nil {
			told[port].Do(func() { s.env.Log.Warn().Msg(unopenedPort(port)) })
		} else if deliver(data[:n]) == nil {
			continue
		}
		s.undelivered.Add(1)
	}
}

func unopenedPort(port uint8) string {
	switch port {
	case ipPort:
		return "the peer sends IP packets, which are lost here: add --tun"
	case kissPort:
		return "the peer sends KISS frames, which are lost here: add --kiss"
	}
	return fmt.Sprintf("the peer sends datagrams to port %d, which ofdmlink does not use", port)
}
