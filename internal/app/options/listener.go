package options

import (
	"cmp"
	"errors"
	"slices"

	"github.com/ofdmlink/ofdmlink/internal/app/device"
	"github.com/ofdmlink/ofdmlink/internal/cli"
)

// secondRadioFlags are the settings that one radio has for both directions.
var secondRadioFlags = []string{"rx-rate", "rx-offset", "rx-ppm", "rx-bias-tee"}

// addListener adds the flags of a station's receiving side.
func (l *Link) addListener() {
	f, r := l.flags, &l.RxRadio
	f.Lookup("radio").Usage = "the `radio` that sends and receives: " + device.Transceivers + " (default: a demonstration)"
	f.Lookup("gain").Usage = "the gain to transmit with, in `dB` (default: low)"
	f.Var(cli.Value(&r.Name, device.ParseListener), "rx-radio", "a second `radio` to receive on: "+device.Listeners)
	f.Var(cli.Number(&r.Frequency, "", 1, 1e12), "rx-freq", "a second frequency to receive on, in `Hz`; with --rx-radio both are used at once")
	f.Var(optional(&r.Gain, "dB", maxGain), "rx-gain", "the gain to receive with, in `dB` (default: automatic)")
	l.addGainStages(r)
	f.Var(cli.Number(&r.Rate, "", 1, maxRate), "rx-rate", "the second radio's sample `rate`")
	f.Var(optional(&r.Offset, "", maxRate/2), "rx-offset", "the second radio's offset in `Hz`")
	f.Var(optional(&r.PPM, "ppm", 500), "rx-ppm", "how fast the second radio's crystal runs, in `ppm`")
	f.BoolVar(&r.BiasTee, "rx-bias-tee", false, "put DC power on the second radio's antenna socket")
}

// checkRadios completes RxRadio with what it shares with Radio.
func (l *Link) checkRadios() error {
	send, receive := &l.Radio, &l.RxRadio
	l.TwoRadios = receive.Kind != device.Sim
	if send.Kind == device.Sim && (l.TwoRadios || receive.Frequency != 0) {
		return cli.BadFlag("radio", "--rx-radio and --rx-freq need a radio to send with: use %s", device.Transceivers)
	}
	if receive.Frequency != 0 && send.Frequency == 0 {
		return cli.BadFlag("rx-freq", "add --freq, the frequency to send on")
	}
	if err := l.checkRadio(true); err != nil || send.Kind == device.Sim {
		return err
	}
	receive.Profile, receive.Notify, receive.Wait = send.Profile, send.Notify, send.Wait
	receive.Frequency = cmp.Or(receive.Frequency, send.Frequency)
	l.Link.FullDuplex = l.TwoRadios && receive.Frequency != send.Frequency
	if l.TwoRadios {
		return l.checkSecondRadio()
	}
	if !send.Transceives() {
		return cli.BadFlag("radio", "%s cannot both send and receive: add --rx-radio", send.Name)
	}
	if i := slices.IndexFunc(secondRadioFlags, l.flags.Changed); i >= 0 {
		return cli.BadFlag(secondRadioFlags[i], "it belongs to a second radio: add --rx-radio")
	}
	receive.Name, receive.Rate, receive.Offset, receive.PPM = send.Name, send.Rate, send.Offset, send.PPM
	receive.Amp, receive.BiasTee = send.Amp, send.BiasTee
	return receive.Check(false)
}

func (l *Link) checkSecondRadio() error {
	if l.RxRadio.UsesLibrary() && l.RxRadio.Kind == l.Radio.Kind && l.RxRadio.Target == l.Radio.Target {
		return cli.BadFlag("rx-radio", "that is the radio that sends: leave this out to take turns on it, or name two by their serial numbers")
	}
	err := l.RxRadio.Check(false)
	if blamed, ok := errors.AsType[*cli.FlagError](err); ok {
		return &cli.FlagError{Flag: "rx-" + blamed.Flag, Err: blamed.Err}
	} else if err != nil {
		return &cli.FlagError{Flag: "rx-radio", Err: err}
	}
	return nil
}

// warnIdleRadios asks each direction's radio about that direction's flags.
func (l *Link) warnIdleRadios(env *cli.Env) {
	isStage := func(flag string) bool { return flag == "lna-gain" || flag == "vga-gain" }
	l.warnOf(env, slices.DeleteFunc(l.Radio.IdleFlags(), isStage), "--radio "+l.Radio.String())
	idle := l.RxRadio.IdleFlags()
	for i, flag := range idle {
		if !isStage(flag) {
			idle[i] = "rx-" + flag
		}
	}
	l.warnOf(env, idle, "the receiver "+l.RxRadio.String())
}
