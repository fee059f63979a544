package daemon

import (
	"fmt"
	"math"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/npy"
	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// impulseRows makes the rows of --impulses: one for each line of --json, at unit energy.
type impulseRows struct {
	rates map[string]float64 // of each profile that may be heard
	rate  float64            // of the first that was
	taps  []complex64
	row   []byte
}

func (d *delivery) openImpulses(info radio.Info) error {
	path, rates, width := d.options.Impulses, map[string]float64{}, 0
	if path == "" {
		return nil
	}
	for _, p := range d.options.Receiver.Profile.Members() {
		if rates[p.Name()] = p.Rate(); p.Bandwidth() <= info.Rate {
			width = max(width, p.ImpulseLen())
		}
	}
	file, err := npy.Create(path, width)
	if err != nil {
		return fmt.Errorf("--impulses: %w", err)
	}
	d.rows = impulseRows{rates: rates, taps: make([]complex64, width)}
	d.impulses = port.NewOutput(path, file, d.outputConfig(info))
	return nil
}

func (d *delivery) saveImpulse(f *modem.Frame) {
	r := &d.rows
	if r.rate == 0 {
		r.rate = r.rates[f.Profile]
		d.env.Log.Info().Int64("rate", int64(r.rate)).Int("taps", len(r.taps)).Msg("saving the impulse responses")
	}
	clear(r.taps)
	if r.rates[f.Profile] != r.rate {
		d.tell("--impulses keeps to the width that was heard first: the frames of other widths get rows of zeros")
	} else if energy := float64(vec.Energy(f.Impulse)); energy > 0 {
		vec.Scale(r.taps[:len(f.Impulse)], f.Impulse, complex(float32(1/math.Sqrt(energy)), 0))
	}
	r.row = npy.AppendValues(r.row[:0], r.taps)
	d.impulses.Put(r.row)
}
