package daemon

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ofdmlink/ofdmlink/internal/app/options"
	"github.com/ofdmlink/ofdmlink/internal/cli"
	"github.com/ofdmlink/ofdmlink/internal/observe/record"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// delivery takes frames to the outputs, any of which may be nil.
type delivery struct {
	env     *cli.Env
	options *options.Receive
	life    *life
	// streams has the base stream's output and then the extra ones'.
	streams  []*port.Output
	lines    *port.Output
	line     []byte
	impulses *port.Output
	rows     impulseRows
	files    *transfer.Receiver
	recorder *record.Recorder

	fileFrames int64
	swept      bool // a sweep was heard, which is meant to lose packets
	stations   stationFiles
	firstHeard *string // the station of the first packet for the output
	extraLost  int64   // in the streams that have an output
	told       map[string]bool
}

func newDelivery(env *cli.Env, o *options.Receive, l *life) *delivery {
	d := &delivery{env: env, options: o, life: l, told: map[string]bool{}}
	if o.Record != "" {
		d.recorder = record.New(record.Config{Path: o.Record, Format: o.Radio.Native(), Bandwidth: bandwidths(o.Receiver.Profile), Fail: l.stop})
	}
	return d
}

func (d *delivery) tap(source radio.Source) radio.Source {
	if d.recorder == nil {
		return source
	}
	return d.recorder.Tap(source)
}

// open creates the outputs. Whether or not it fails, close must follow.
func (d *delivery) open(info radio.Info) (err error) {
	o := d.options
	if o.SaveDir != "" {
		config := transfer.ReceiverConfig{Dir: o.SaveDir, Patience: d.life.rebuilding, Report: d.reportFile, Begun: logBegun(d.env, "receiving the file")}
		if d.files, err = transfer.NewReceiver(config); err != nil {
			return fmt.Errorf("--save-dir: %w", err)
		}
	}
	if d.recorder != nil {
		if err := d.recorder.Start(info); err != nil {
			return fmt.Errorf("--record: %w", err)
		}
	}
	if err := d.openImpulses(info); err != nil {
		return err
	}
	if d.lines, err = d.create(o.JSON, info); err != nil {
		return err
	}
	for _, name := range append([]string{o.Out}, o.OutExtra...) {
		out, err := d.create(name, info)
		if err != nil {
			return err
		}
		d.streams = append(d.streams, out)
	}
	return nil
}

func (d *delivery) create(name string, info radio.Info) (*port.Output, error) {
	if name == "" {
		return nil, nil
	}
	stdout := d.env.Stdout
	if cli.IsTerminal(stdout) {
		stdout = d.env.Console.Beside(stdout)
	}
	return port.CreateOutput(name, stdout, d.outputConfig(info))
}

func (d *delivery) outputConfig(info radio.Info) port.OutputConfig {
	return port.OutputConfig{Live: info.Live, Patience: d.life.writing, Fail: d.life.stop, Log: d.env.Events}
}

func (d *delivery) reportFile(o transfer.Outcome) {
	d.stations.ended(o)
	d.env.Notify(radio.Event{Warning: !o.OK(), Text: o.String()})
}

func (d *delivery) deliver(f *modem.Frame) {
	if d.lines != nil && f.Kind != modem.KindIdentification {
		d.line = appendJSON(d.line[:0], f, time.Now())
		d.lines.Put(d.line)
	}
	if d.impulses != nil && f.Kind != modem.KindIdentification {
		d.saveImpulse(f)
	}
	if d.recorder != nil && f.Index == 0 {
		d.recorder.Frame(f)
	}
	if f.Rejected != modem.NotRejected {
		return
	}
	d.stations.follow(f)
	if f.Inverted {
		d.tell("the spectrum is inverted (mirrored, as when I and Q are swapped); the receiver undoes that by itself")
	}
	switch pattern := d.options.TestPattern; {
	case f.Kind == modem.KindFile:
		d.save(f)
	case f.Kind == modem.KindSweep:
		if d.swept = true; d.options.Report == "" {
			d.tell("a sweep is arriving: it loses packets on purpose, and --profile auto --report DIR makes a report of it")
		}
	case f.Kind == modem.KindLink:
		d.tell("frames of a two-way link are arriving: they are counted, and not written to the output")
	case f.Kind == modem.KindTest && !pattern:
		d.tell("a test pattern is arriving: it is checked, and not written to the output")
	case f.Kind == modem.KindData && d.streams[0] == nil:
		d.tell("data is arriving in place of the test pattern: it is not written to the output")
	case f.Kind == modem.KindData || f.Kind == modem.KindTest:
		d.noteSender(f)
		d.put(0, modem.Stream{OK: f.OK, Data: f.Data})
		for i, s := range f.Extra {
			d.put(i+1, s)
		}
	}
}

// noteSender warns when a second station's packets enter the output unasked.
func (d *delivery) noteSender(f *modem.Frame) {
	switch {
	case !f.OK || d.streams[0] == nil || len(d.options.From) > 0:
	case d.firstHeard == nil:
		d.firstHeard = new(f.Station)
	case *d.firstHeard != f.Station:
		d.tell("the packets of several stations go to the one output: choose among them with --from")
	}
}

func (d *delivery) save(f *modem.Frame) {
	d.fileFrames++
	if d.files == nil {
		d.tell("a file is arriving, and is not saved: add --save-dir")
	} else if f.OK {
		d.files.AddFrom(f.Station, f.Data)
	}
}

func (d *delivery) put(stream int, s modem.Stream) {
	switch {
	case stream >= len(d.streams):
		if s.OK && len(s.Data) > 0 && !d.options.TestPattern {
			d.tell("an extra stream is arriving and has no output: add --out-extra")
		}
	case !s.OK:
		if stream > 0 {
			d.extraLost++
		}
	case len(s.Data) > 0 && d.streams[stream] != nil:
		d.streams[stream].Put(s.Data)
	}
}

// tell logs a remark the first time.
func (d *delivery) tell(remark string) {
	if !d.told[remark] {
		d.told[remark] = true
		d.env.Log.Warn().Msg(remark)
	}
}

// report may be called from any goroutine.
func (d *delivery) report(s *status.Reception) {
	for _, out := range d.streams {
		if out != nil {
			stats := out.Stats()
			s.Outputs.Written += stats.Written
			s.Outputs.Dropped += stats.Dropped
			s.Outputs.Queued += stats.Queued
		}
	}
	d.stations.report(s.Stations)
	if d.lines != nil {
		s.Lines = d.lines.Stats()
	}
	if d.files != nil {
		s.Files, s.File = d.files.Stats(), d.files.Progress()
	}
	if d.recorder != nil {
		s.Unrecorded = d.recorder.Dropped()
	}
}

// close winds the outputs up side by side, so that one that is stuck costs the others no time.
func (d *delivery) close() (err error) {
	var closers []waiter
	for _, out := range slices.Concat(d.streams, []*port.Output{d.lines, d.impulses}) {
		if out != nil {
			closers = append(closers, start(func() error { return d.life.excuse(out.Close()) }))
		}
	}
	if d.recorder != nil {
		closers = append(closers, start(d.recorder.Close))
	}
	if d.files != nil {
		closers = append(closers, start(d.closeFiles))
	}
	for _, wait := range closers {
		finished, closeErr := wait(d.life.exiting)
		if !finished {
			d.env.Log.Warn().Msg("the disk was too slow for a file to be completed before the exit")
		}
		err = errors.Join(err, closeErr)
	}
	return err
}

func (d *delivery) closeFiles() error {
	d.files.Close()
	if failed := d.files.Stats().Failed; failed > 0 {
		return fmt.Errorf("files that could not be written to %s: %d", d.options.SaveDir, failed)
	}
	return nil
}

// verdict judges an input that has ended by itself.
func (d *delivery) verdict(final status.Reception) error {
	switch {
	case final.Frames == 0 && final.Ignored > 0:
		return cli.Incomplete("the input ended without a frame of the stations that --from lists")
	case final.Frames == 0:
		return cli.Incomplete("the input ended without a frame")
	case final.Packets == 0 && final.Rejected() > 0:
		return cli.Incomplete(fmt.Sprintf("no packet could be accepted: %d frames were rejected", final.Rejected()))
	case d.fileFrames > 0 && d.files == nil:
		return cli.Incomplete("the input held a file, which was not saved: add --save-dir")
	case final.FilesLost() > 0:
		return cli.Incomplete(fmt.Sprintf("files that did not arrive whole: %d", final.FilesLost()))
	case final.Files.Malformed > 0:
		return cli.Incomplete(fmt.Sprintf("packets of a file that could not be read: %d", final.Files.Malformed))
	case final.Missing > d.stations.repairable && !d.swept:
		return missing(final.Missing-d.stations.repairable, final.Packets)
	case d.extraLost > 0:
		return cli.Incomplete(fmt.Sprintf("packets missing from the extra streams: %d", d.extraLost))
	}
	return nil
}

func missing(lost, arrived int64) error {
	return cli.Incomplete(fmt.Sprintf("packets missing: %d of %d", lost, lost+arrived))
}
