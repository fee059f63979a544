package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/service"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Transmit is ofdmtx.
func Transmit(ctx context.Context, env *cli.Env, o *options.Transmit) (err error) {
	l, release := newLife(ctx, o.Duration)
	defer release()
	t := &transmission{env: env, options: o, life: l}
	if t.monitor, err = newMonitor(env, l, "ofdmtx", &o.Common, t); err != nil {
		return cli.Failed(err)
	}
	closePayload, err := t.openPayload()
	if err != nil {
		return cli.Failed(err)
	}
	defer closePayload()

	if o.Radio.Kind == device.Sim {
		if t.mirror, err = newMirror(t); err != nil {
			return cli.Failed(err)
		}
		return t.run(t.mirror)
	}
	if o.Radio.UsesLibrary() {
		if err := env.LogLibraries(); err != nil {
			return cli.Failed(err)
		}
	}
	sink, ok, err := open(env, l, func() (radio.Sink, error) { return o.Radio.OpenSink(env.Stdout) })
	if !ok {
		return cli.Failed(err)
	}
	return t.run(sink)
}

// transmission is one run of ofdmtx.
type transmission struct {
	env     *cli.Env
	options *options.Transmit
	life    *life
	monitor *monitor
	// input and files are both nil for the test pattern.
	input       *port.Input
	files       *transfer.Batch
	sink        radio.Sink
	mirror      *mirror // the sink, if that is the simulated radio
	transmitter *modem.Transmitter
	busy        atomic.Bool // has a packet in hand
}

func (t *transmission) openPayload() (release func(), err error) {
	o := t.options
	switch {
	case o.TestPattern:
		return func() {}, nil
	case o.Send != nil:
		t.files = transfer.NewBatch(o.Files, o.Transfer(), logBegun(t.env, "sending"))
		return func() {}, nil
	}
	config := port.InputConfig{PacketSize: o.PacketSize, MaxDatagram: o.MaxDatagram(), MaxDelay: o.MaxDelay, Log: t.env.Events}
	if t.input, err = port.OpenInput(append([]string{o.In}, o.InExtra...), t.env.Stdin, config); err != nil {
		return nil, err
	}
	context.AfterFunc(t.life.running, t.input.Stop)
	return t.input.Stop, nil
}

// run sends to a sink and closes it.
func (t *transmission) run(sink radio.Sink) (err error) {
	o, l := t.options, t.life
	t.sink = sink
	if t.mirror == nil {
		sink = t.monitor.tapSink(sink)
	}
	if t.transmitter, err = modem.NewTransmitter(sink, o.Transmitter); err != nil {
		return errors.Join(fmt.Errorf("--radio %s: %w", o.Radio.Name, err), sink.Close())
	}
	showLine := t.greet()
	t.monitor.showTransmitter(t.transmitter, t.snapshot)
	t.monitor.start()
	l.watch(func(ctx context.Context) { status.Watch(ctx, t.env, showLine, t.snapshot) })
	if t.input != nil && t.input.Listens() {
		l.watch(t.watchLoad)
	}

	if err = t.sendInTime(); err != nil {
		l.stop()
	}
	closed, closeErr := start(sink.Close)(l.closing)
	if !closed {
		t.env.Log.Warn().Msg("the radio did not close in time: if it is a device, it may still be on, so unplug it")
	}
	err = errors.Join(l.excuse(port.Explain(err)), l.excuseDevice(t.env, sink.Info(), closeErr))
	l.stopWatching()
	final := t.summarize()
	if err != nil || t.mirror == nil || o.Sweep || l.asked.Err() != nil {
		return cli.Failed(err)
	}
	return t.mirror.verdict(*final.Arrived, t.files)
}

// greet says what is about to happen, and tells whether the terminal is free for
// a status line. It is not while a person types, and in a pipeline it is left to the receiver.
func (t *transmission) greet() (free bool) {
	o, log := t.options, t.env.Log
	announce(t.env, "transmitting", &o.Common, t.sink.Info())
	if share := o.Transmitter.DutyCycle; share > 0 {
		log.Info().Msgf("on air for at most %.4g%% of the time", 100*share)
	}
	if dongle, ok := t.sink.(*device.VirtualDongle); ok {
		log.Info().Str("address", dongle.Address()).Msg("serving the virtual dongle")
	}
	if (o.In == port.Standard || slices.Contains(o.InExtra, port.Standard)) && cli.IsTerminal(t.env.Stdin) {
		log.Info().Msg("type lines to send, and end with Ctrl-D")
		return false
	}
	return !port.IsStdout(o.Radio.Target)
}

// sendInTime gives up on a burst that outlasts a stop, and says so if that costs the identification.
func (t *transmission) sendInTime() error {
	o, l := t.options, t.life
	named, brief := o.Transmitter.Station != "", shareLimit(t.transmitter, o.MaxDatagram(), o.Transmitter.DutyCycle)
	until := l.writing
	if named && brief < o.MaxDatagram() {
		until = after(l.running, identifyTime)
	}
	finished, err := start(func() error { return t.sendAll(brief) })(until)
	if named && !finished {
		t.env.Log.Warn().Msg("the stop has cut the last burst short, so the station did not identify at the end: " +
			"let the input end first, or use a smaller --packet-size or a faster --mcs")
	}
	return err
}

// sendAll goes on for a moment after a stop, but only with input that would otherwise be lost.
// A packet of up to brief bytes leaves time for an identification even then.
func (t *transmission) sendAll(brief int) error {
	o, l := t.options, t.life
	if dongle, ok := t.sink.(*device.VirtualDongle); ok && o.Radio.Wait {
		select {
		case <-dongle.Heard():
		case <-l.running.Done():
		}
	}
	switch {
	case t.input != nil:
		t.input.Share(brief)
		var input payload = t.input
		if o.Transmitter.Station != "" {
			input = briefAfterStop{input, l.running, brief}
		}
		return send(l.draining, t.transmitter, awaited{input, &t.busy})
	case t.files != nil:
		return send(l.running, t.transmitter, awaited{sentFiles{t.files}, &t.busy})
	}
	p := newTestPattern(t.transmitter, o.PacketSize)
	p.packets = int64(o.Packets)
	if info := t.sink.Info(); !info.Live {
		p.samples = int64(o.Duration.Seconds() * info.Rate)
	}
	if !o.Sweep {
		return send(l.running, t.transmitter, awaited{p, &t.busy})
	}
	schedule, err := sweep.New(o.Transmitter.Profile)
	if err != nil {
		return err
	}
	t.env.Log.Info().Msgf("sweeping %d modes at %d levels: each mode is sent within %[1]d frames, and the sweep repeats after %[3]d", len(schedule), sweep.Levels, len(schedule)*sweep.Levels)
	return send(l.running, t.transmitter, awaited{&sweeper{p, schedule, o.Transmitter.Boost}, &t.busy})
}

func (t *transmission) snapshot() status.Transmission {
	s := status.Transmission{
		TransmitterStats: t.transmitter.Stats(), Radio: radioStatus(t.sink),
		Elapsed: time.Since(t.life.began), Rate: t.sink.Info().Rate,
	}
	switch {
	case t.input != nil:
		s.Done, s.Total, s.Input = s.Bytes, t.input.Size(), t.input.Stats()
	case t.files != nil:
		s.Done = s.Packets
		s.File, s.Total = t.files.Progress()
	default:
		s.Done, s.Total = s.Packets, int64(t.options.Packets)
	}
	if converter, ok := t.sink.(interface{ Clipped() int64 }); ok {
		s.Clipped = converter.Clipped()
	}
	if t.mirror != nil {
		s.Arrived = new(t.mirror.snapshot())
	}
	return s
}

// summarize counts as lost whatever is still on its way.
func (t *transmission) summarize() status.Transmission {
	final := t.snapshot()
	if t.input != nil {
		datagrams, bytes := t.input.Unsent(final.Packets)
		final.Input.Dropped, final.Input.Queued, final.UnsentBytes = final.Input.Dropped+datagrams, 0, bytes
	}
	if t.files != nil && final.Done < final.Total {
		t.env.Log.Warn().Msgf("only %d of the %d packets of --send were sent", final.Done, final.Total)
	}
	if a := final.Arrived; a != nil {
		a.Missing = final.Packets - a.Packets
	}
	status.Summarize(t.env, "ofdmtx", final)
	return final
}

func (t *transmission) pulse() service.Pulse {
	return service.Pulse{Samples: t.transmitter.Stats().Samples, Idle: !t.busy.Load(), Lost: !radioStatus(t.sink).Connected}
}

func (t *transmission) hint() string               { return cmp.Or(t.monitor.health.Fault(), t.snapshot().Hint()) }
func (t *transmission) counters() []status.Counter { return t.snapshot().Counters() }
