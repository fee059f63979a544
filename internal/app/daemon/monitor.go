package daemon

import (
	"context"
	"fmt"
	"net"

	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/dashboard"
	"github.com/ofdmlink/ofdmlink/internal/observe/metrics"
	"github.com/ofdmlink/ofdmlink/internal/observe/service"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// monitor shows a run to browsers, Prometheus and systemd. Without --http it
// has no listener, dashboard or metrics, and costs nothing.
type monitor struct {
	env       *cli.Env
	life      *life
	health    *service.Health
	listener  net.Listener
	dashboard *dashboard.Dashboard
	metrics   *metrics.Metrics
	// reception is nil without a receiver.
	reception func() status.Reception
}

// subject is a reception, a transmission or a station. The monitor asks it only after start.
type subject interface {
	pulse() service.Pulse
	hint() string
	counters() []status.Counter
}

// newMonitor claims the address at once, so that a busy one stops the run before it has any effect.
func newMonitor(env *cli.Env, l *life, command string, o *options.Common, s subject) (m *monitor, err error) {
	m = &monitor{env: env, life: l, health: service.NewHealth(s.pulse)}
	if o.HTTP == "" {
		return m, nil
	}
	if m.listener, err = net.Listen("tcp", o.HTTP); err != nil {
		return nil, fmt.Errorf("--http: %w: choose another address, or stop the program that has it", err)
	}
	context.AfterFunc(l.closing, func() { m.listener.Close() }) // in case it is never served
	m.metrics = metrics.New()
	m.dashboard = dashboard.New(dashboard.Config{
		Command: command, Radio: o.Radio.String(), Profile: o.ProfileName(), Hint: s.hint, Stations: m.stations,
		Counters: func() (shown []dashboard.Counter) {
			for _, c := range s.counters() {
				if c.N != 0 {
					shown = append(shown, dashboard.Counter{Label: c.Words, Value: c.N, Bad: c.Bad})
				}
			}
			return shown
		},
	})
	return m, nil
}

func (m *monitor) stations() (shown []dashboard.Station) {
	if m.reception == nil {
		return nil
	}
	r := m.reception()
	for _, s := range r.Stations {
		shown = append(shown, dashboard.Station{
			Name: s.Name, Packets: s.Packets, Missing: s.Missing, Files: s.FilesSaved, SNR: status.Finite(s.SNR), MCS: s.MCS, Silence: r.Silence(s),
		})
	}
	return shown
}

func (m *monitor) tapSource(source radio.Source) radio.Source {
	if m.listener == nil {
		return source
	}
	return m.dashboard.TapSource(source)
}

func (m *monitor) tapSink(sink radio.Sink) radio.Sink {
	if m.listener == nil {
		return sink
	}
	return m.dashboard.TapSink(sink)
}

func (m *monitor) showReceiver(r dashboard.Receiver, snapshot func() status.Reception) {
	if m.listener != nil {
		m.reception = snapshot
		m.dashboard.ShowReceiver(r)
		m.metrics.AddReceiver(snapshot)
	}
}

func (m *monitor) showTransmitter(t *modem.Transmitter, snapshot func() status.Transmission) {
	if m.listener != nil {
		m.dashboard.ShowTransmitter(t)
		m.metrics.AddTransmitter(snapshot)
	}
}

func (m *monitor) showLink(l dashboard.Link, snapshot func() status.Link) {
	if m.listener != nil {
		m.dashboard.ShowLink(l)
		m.metrics.AddLink(snapshot)
	}
}

func (m *monitor) frame(f *modem.Frame) {
	if m.listener != nil && f.Index == 0 {
		m.dashboard.Frame(f)
		m.metrics.Frame(f)
	}
}

// start declares the run ready.
func (m *monitor) start() {
	l, events := m.life, m.env.Events
	if m.listener != nil || service.Supervised() {
		l.watch(m.health.Watch)
	}
	if service.Supervised() {
		l.watch(func(ctx context.Context) {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			context.AfterFunc(l.running, cancel)
			service.Notify(ctx, m.health, events)
		})
	}
	if m.listener == nil {
		return
	}
	m.env.Log.Info().Str("url", m.url()).Msg("serving the dashboard")
	l.watch(m.dashboard.KeepHistory)
	l.watch(func(ctx context.Context) {
		pages := service.Pages{Dashboard: m.dashboard, Metrics: m.metrics, Health: m.health}
		if err := service.Serve(ctx, m.listener, pages, events); err != nil {
			events.Error().Msg(err.Error())
		}
	})
}

func (m *monitor) url() string { return fmt.Sprintf("http://%s/", m.listener.Addr()) }

// radioStatus is always connected for what is not a device.
func radioStatus(stream interface{ Info() radio.Info }) radio.Status {
	if device, ok := stream.(radio.StatusReporter); ok {
		return device.Status()
	}
	return radio.Status{Connected: true}
}
