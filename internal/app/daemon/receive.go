package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/scout"
	"github.com/ofdmlink/ofdmlink/internal/observe/service"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/observe/survey"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Receive is ofdmrx.
func Receive(ctx context.Context, env *cli.Env, o *options.Receive) (err error) {
	l, release := newLife(ctx, o.Duration)
	defer release()
	r := &reception{env: env, options: o, life: l}
	if r.monitor, err = newMonitor(env, l, "ofdmrx", &o.Common, r); err != nil {
		return cli.Failed(err)
	}
	if o.Radio.Kind == device.Sim {
		return r.loopback()
	}
	if o.Radio.UsesLibrary() && !slices.ContainsFunc(append([]string{o.Out, o.JSON}, o.OutExtra...), port.IsStderr) {
		if err := env.LogLibraries(); err != nil {
			return cli.Failed(err)
		}
	}
	source, ok, err := open(env, l, func() (radio.Source, error) { return o.Radio.OpenSource(env.Stdin) })
	if !ok {
		return cli.Failed(err)
	}
	return r.run(source, func() error { return r.receiver.Run(l.running, r.handle) })
}

// reception is one run of ofdmrx.
type reception struct {
	env      *cli.Env
	options  *options.Receive
	life     *life
	monitor  *monitor
	receiver *receiver
	delivery *delivery
	scout    *scout.Scout
	// Either of these may be nil.
	survey *survey.Survey
	places *places
	// sent is the simulated transmitter's count, once it has ended.
	sent int64
	// finished is set while a recording that has ended is on show.
	finished atomic.Bool
}

// loopback receives a test pattern from the simulated radio. The transmitter
// stops first, so that every packet sent can be accounted for.
func (r *reception) loopback() error {
	o, l := r.options, r.life
	air, err := o.Radio.OpenSim(true)
	if err != nil {
		return err
	}
	t, err := modem.NewTransmitter(air.Sink(), o.Transmitter)
	if err != nil {
		return err
	}
	return r.run(air.Source(), func() error {
		sending := start(func() error {
			defer air.Sink().Close()
			return send(l.running, t, newTestPattern(t, o.PacketSize))
		})
		err := r.receiver.Run(l.writing, r.handle)
		l.stop()
		_, sendErr := sending(l.closing)
		r.sent = t.Stats().Packets
		return errors.Join(err, sendErr)
	})
}

// run sets everything up around a source, calls receive, and winds up.
func (r *reception) run(source radio.Source, receive func() error) error {
	l := r.life
	if err := r.prepare(source); err != nil {
		source.Close()
		return err
	}
	announce(r.env, "receiving", &r.options.Common, source.Info())
	r.monitor.showReceiver(r.receiver.Receiver, r.snapshot)
	stays := staysOpen(r.options)
	if stays {
		defer r.monitor.dashboard.KeepRecording()()
	}
	r.monitor.start()
	stopStatus := l.watch(func(ctx context.Context) { status.Watch(ctx, r.env, true, r.snapshot) })
	stopScout := l.watch(r.scout.Watch)

	err := l.excuseDevice(r.env, source.Info(), receive())
	if err != nil {
		l.stop()
	}
	err = errors.Join(err, r.delivery.close())
	stopStatus()
	stopScout()
	final, err := r.conclude(err)
	if err != nil || l.asked.Err() != nil {
		return cli.Failed(err)
	}
	if stays {
		r.review()
	}
	return r.delivery.verdict(final)
}

// conclude logs the summary and writes the report. It takes the run's error, and adds its own.
func (r *reception) conclude(err error) (final status.Reception, _ error) {
	if r.receiver.Stats().Frames == 0 && err == nil {
		r.scout.Look(r.life.signal)
	}
	final = r.snapshot()
	if final.Ignored == 0 {
		final.Missing = max(final.Missing, r.sent-final.Packets)
	}
	if final.Packets > 0 { // a transmitter that has finished is no fault
		final.Cause = ""
	}
	status.Summarize(r.env, "ofdmrx", final)
	if r.survey != nil {
		r.survey.SetStats(final.ReceiverStats)
		err = errors.Join(err, writeReport(r.env, r.survey, r.options.Report))
	}
	return final, err
}

// prepare creates the outputs last, when nothing else can be refused.
func (r *reception) prepare(source radio.Source) (err error) {
	o := r.options
	r.delivery = newDelivery(r.env, o, r.life)
	r.scout = scout.New(scout.Config{
		InFrame:  func() bool { return r.receiver.inFrame() },
		Receiver: o.Receiver, Info: source.Info(), Tuned: o.Radio.Kind != device.File && source.Info().Frequency != 0,
		RateAssumed: o.Radio.Kind == device.File && o.Radio.Rate == 0 && source.Info().Rate == o.Radio.Profile.FileRate(),
	})
	if r.receiver, err = newReceiver(r.life, source, r.scout.Tap(r.delivery.tap(r.monitor.tapSource(source))), o.Receiver); err != nil {
		return fmt.Errorf("--radio %s: %w", o.Radio.Name, err)
	}
	r.receiver.SetImpulse(o.Report != "" || o.JSON != "" || o.Impulses != "")
	if err := r.receiver.SetFrom(o.From...); err != nil {
		return fmt.Errorf("--from: %w", err)
	}
	if o.Receiver.Search == modem.SearchAll || o.ProfileName() == modem.AutoProfile {
		r.places = &places{env: r.env, info: source.Info(), bandwidth: bandwidths(o.Receiver.Profile)}
	}
	if o.Report != "" {
		if err := cli.PrepareFolder(o.Report); err != nil {
			return cli.Failed(fmt.Errorf("--report: %w", err))
		}
		r.survey = survey.New(o.Receiver.Profile, source.Info())
	}
	if err := r.delivery.open(source.Info()); err != nil {
		r.life.stop()
		return cli.Failed(errors.Join(err, r.delivery.close()))
	}
	return nil
}

func (r *reception) handle(f *modem.Frame) error {
	r.scout.Heard()
	if r.places != nil {
		r.places.note(f)
	}
	r.receiver.measure(f)
	r.monitor.frame(f)
	r.delivery.deliver(f)
	if f.Station == "" && r.receiver.Stats().Switches > 0 {
		r.delivery.tell(status.TwoTransmitters)
	}
	if r.survey != nil {
		return r.survey.Add(f)
	}
	return nil
}

func (r *reception) snapshot() status.Reception {
	s := r.receiver.snapshot()
	r.delivery.report(&s)
	if s.Cause != "" {
		s.Cause = cmp.Or(r.scout.Hint(), s.Cause)
	}
	return s
}

func (r *reception) pulse() service.Pulse {
	return service.Pulse{Samples: r.receiver.Stats().Samples, Idle: r.finished.Load(), Lost: !radioStatus(r.receiver.source).Connected}
}

func (r *reception) hint() string               { return r.snapshot().Cause }
func (r *reception) counters() []status.Counter { return r.snapshot().Counters() }

func announce(env *cli.Env, what string, o *options.Common, info radio.Info) {
	c := &o.Radio
	e := env.Log.Info().Stringer("radio", c.Name).Str("profile", o.ProfileName()).Int64("rate", int64(info.Rate))
	if info.Frequency != 0 {
		e.Int64("freq", int64(info.Frequency+info.Offset))
	}
	if c.Kind == device.Sim || c.Kind == device.Virtual {
		e.Str("channel", c.Channel)
	}
	e.Msg(what)
}
