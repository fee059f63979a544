package daemon

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/link"
)

const (
	pingInterval = 500 * time.Millisecond
	// pingSize is that of ping's own packets.
	pingSize = 84
)

// demonstration is a station that sends as fast as it can to a peer in the same
// process, which checks every byte and echoes pings.
type demonstration struct {
	*station
	peer *link.Link

	mu     sync.Mutex
	echoes status.Echoes
}

func demonstrate(s *station) error {
	radios, err := s.options.Radio.OpenSimAir(2)
	for _, r := range radios {
		defer r.Close()
	}
	if err != nil {
		return err
	}
	config := s.options.Link
	config.Station, config.Peer = config.Peer, config.Station
	peer, err := link.Open(radios[1].Source(), radios[1].Sink(), config)
	if err != nil {
		return err
	}
	defer peer.Close()
	defer radios[1].Close() // first, since that cuts a long burst short
	s.env.Log.Info().Msgf("no --radio: %s sends random data and pings to %s on simulated air", config.Peer, config.Station)
	return s.run(radios[0], &demonstration{station: s, peer: peer})
}

func randomData() io.Reader { return rand.NewChaCha8([32]byte{}) }

// carry leaves its goroutines to end with the links.
func (d *demonstration) carry(ctx context.Context) error {
	failed := make(chan error, 2)
	go func() { _, err := io.Copy(d.link.Conn(), randomData()); failed <- err }()
	go func() { failed <- verify(d.peer.Conn(), randomData()) }()
	go d.echo(ctx)
	go d.dispatch(ctx, map[uint8]func([]byte) error{ipPort: d.timeEcho})
	pings := time.NewTicker(pingInterval)
	defer pings.Stop()
	for ping := make([]byte, pingSize); ; {
		select {
		case <-ctx.Done():
			return nil
		case err := <-failed:
			return err
		case <-pings.C:
			binary.BigEndian.PutUint64(ping, uint64(time.Since(d.life.began)))
			_ = d.link.Offer(link.Datagram{Data: ping}) // a lost ping is counted by the link
		}
	}
}

func verify(arriving, sent io.Reader) error {
	got, want := make([]byte, 1<<14), make([]byte, 1<<14)
	for {
		n, err := arriving.Read(got)
		if _, _ = io.ReadFull(sent, want[:n]); !bytes.Equal(got[:n], want[:n]) {
			return errors.New("what arrived differs from what was sent, which is a bug in ofdmlink")
		}
		if err != nil {
			return err
		}
	}
}

func (d *demonstration) echo(ctx context.Context) {
	for ping := make([]byte, link.MaxDatagram); ; {
		n, _, err := d.peer.Receive(ctx, ping)
		if err != nil {
			return
		}
		_ = d.peer.Offer(link.Datagram{Data: ping[:n]})
	}
}

func (d *demonstration) timeEcho(ping []byte) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.echoes.Add(time.Since(d.life.began) - time.Duration(binary.BigEndian.Uint64(ping)))
	return nil
}

func (d *demonstration) report(s *status.Link) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s.Echoes = d.echoes
}

func (d *demonstration) verdict(final status.Link, err error) error {
	if err == nil && final.Sessions == 0 && !d.life.signalled() {
		return cli.Incomplete("the link never came up: raise --snr or --duration")
	}
	return cli.Failed(err)
}
