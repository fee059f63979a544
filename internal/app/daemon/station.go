package daemon

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/service"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/link"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Link is ofdmlink.
func Link(ctx context.Context, env *cli.Env, o *options.Link) (err error) {
	l, release := newLife(ctx, o.Duration)
	defer release()
	s := &station{env: env, options: o, life: l}
	if s.monitor, err = newMonitor(env, l, "ofdmlink", &o.Common, s); err != nil {
		return cli.Failed(err)
	}
	if o.Radio.Kind == device.Sim {
		return demonstrate(s)
	}
	if o.Radio.UsesLibrary() || o.RxRadio.UsesLibrary() {
		if err := env.LogLibraries(); err != nil {
			return cli.Failed(err)
		}
	}
	var cargo traffic = &standardStream{station: s}
	if o.TUN.Name != "" || o.KISS != "" {
		ports, err := openPorts(s)
		if err != nil {
			return cli.Failed(err)
		}
		defer ports.close()
		cargo = ports
	}
	transceiver, ok, err := open(env, l, s.openRadio)
	if !ok {
		return cli.Failed(err)
	}
	return s.run(transceiver, cargo)
}

// station is one run of ofdmlink.
type station struct {
	env     *cli.Env
	options *options.Link
	life    *life
	monitor *monitor
	radio   radio.Transceiver
	traffic traffic
	link    *link.Link
	// receiver is set once the monitor is ready for frames, which the link may hear before that.
	receiver    atomic.Pointer[receiver]
	undelivered atomic.Int64
	// lastUp is the latest snapshot of a link that was up.
	lastUp atomic.Pointer[link.Stats]
}

// traffic is what a station carries.
type traffic interface {
	// carry returns when the traffic is complete or has failed, or soon after ctx ends.
	carry(ctx context.Context) error
	// report adds to a snapshot, from any goroutine.
	report(*status.Link)
	// verdict judges a run that has ended with no other failure, given what carry returned.
	verdict(final status.Link, err error) error
}

func (s *station) openRadio() (radio.Transceiver, error) {
	o := s.options
	if o.TwoRadios {
		return device.OpenPair(&o.Radio, &o.RxRadio)
	}
	return o.Radio.OpenTransceiver(&o.RxRadio)
}

// run carries traffic over a radio, and closes that.
func (s *station) run(transceiver radio.Transceiver, cargo traffic) error {
	l := s.life
	s.radio, s.traffic = transceiver, cargo
	if err := s.connect(); err != nil {
		return cli.Failed(errors.Join(err, transceiver.Close()))
	}
	announce(s.env, "calling as "+s.options.Link.Station, &s.options.Common, transceiver.Sink().Info())
	s.monitor.start()
	_, typed := cargo.(*standardStream)
	showLine := !typed || !cli.IsTerminal(s.env.Stdin)
	l.watch(func(ctx context.Context) { status.Watch(ctx, s.env, showLine, s.snapshot) })
	l.watch(func(ctx context.Context) {
		select {
		case <-s.link.Done():
			l.stop()
		case <-ctx.Done():
		}
	})

	trafficErr := cargo.carry(l.running)
	if _, peersDoing := errors.AsType[*link.StreamError](trafficErr); trafficErr != nil && !peersDoing {
		l.stop() // the goodbye must not wait for an input that has no end, or for a peer that has gone
	}
	last := s.snapshot()
	err := s.disconnect()
	l.stopWatching()
	final := s.summary(last)
	status.Summarize(s.env, "ofdmlink", final)
	if err != nil {
		return cli.Failed(err)
	}
	return cargo.verdict(final, trafficErr)
}

// summary has the final counts, but tells of the session and the radio as they were before they were closed.
func (s *station) summary(open status.Link) status.Link {
	final := s.snapshot()
	final.State, final.Problem = open.State, open.Problem
	final.Reception.Radio, final.Reception.Cause, final.Transmission.Radio = open.Reception.Radio, open.Reception.Cause, open.Transmission.Radio
	if up := s.lastUp.Load(); up != nil {
		final.Peer, final.MCS, final.PeerMCS, final.Boost, final.SNR, final.PeerSNR = up.Peer, up.MCS, up.PeerMCS, up.Boost, up.SNR, up.PeerSNR
	}
	return final
}

func (s *station) connect() (err error) {
	config, source := s.options.Link, s.radio.Source()
	config.Notify, config.Observe = s.tell, s.observe
	if s.link, err = link.Open(s.monitor.tapSource(source), s.radio.Sink(), config); err != nil {
		return err
	}
	r := &receiver{Receiver: s.link.Receiver(), life: s.life, source: source, profile: config.Profile, takesTurns: !s.options.TwoRadios}
	s.monitor.showReceiver(r, r.snapshot)
	s.monitor.showTransmitter(s.link.Transmitter(), s.transmission)
	s.monitor.showLink(s.link, s.snapshot)
	s.receiver.Store(r)
	return nil
}

// disconnect says goodbye, and turns the radio off even if that is stuck.
func (s *station) disconnect() error {
	l := s.life
	_, linkErr := start(func() error {
		_ = s.link.Shutdown(l.draining) // a peer that misses the goodbye finds out by itself
		return s.link.Close()
	})(l.writing)
	l.stop()
	closed, radioErr := start(s.radio.Close)(l.closing)
	if !closed {
		s.env.Log.Warn().Msg("the radio did not close in time: if it is a device, it may still be on, so unplug it")
	}
	return l.excuseDevice(s.env, s.radio.Sink().Info(), errors.Join(linkErr, radioErr))
}

func (s *station) tell(e link.Event) {
	if s.env.Notify(radio.Event{Warning: e.Warning, Text: e.Text}); s.receiver.Load() != nil {
		s.stats() // a session may be over before anything else looks
	}
}

func (s *station) stats() link.Stats {
	now := s.link.Stats()
	if now.State == link.Up {
		s.lastUp.Store(&now)
	}
	return now
}

func (s *station) observe(f *modem.Frame) {
	if r := s.receiver.Load(); r != nil {
		r.measure(f)
		s.monitor.frame(f)
	}
}

func (s *station) transmission() status.Transmission {
	return status.Transmission{TransmitterStats: s.link.Transmitter().Stats(), Radio: radioStatus(s.radio.Sink())}
}

func (s *station) snapshot() status.Link {
	now := status.Link{
		Stats: s.stats(), Reception: s.receiver.Load().snapshot(), Transmission: s.transmission(),
		Wanted: s.options.Link.Peer, Undelivered: s.undelivered.Load(),
	}
	s.traffic.report(&now)
	return now
}

// pulse counts both directions, since a radio that takes turns moves samples in only one.
func (s *station) pulse() service.Pulse {
	now := s.snapshot()
	return service.Pulse{Samples: now.Reception.Samples + now.Transmission.Samples, Lost: !now.Connected()}
}

func (s *station) hint() string               { return s.snapshot().Hint() }
func (s *station) counters() []status.Counter { return s.snapshot().Counters() }
