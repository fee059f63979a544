package scout

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/ofdmlink/ofdmlink/dsp/fft"
	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/si"
	"github.com/ofdmlink/ofdmlink/internal/phy/profile"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// explain returns the hint for a clip, or nothing.
func (c Config) explain(ctx context.Context, clip []complex64) string {
	if !uneven(clip) {
		return ""
	}
	auto, err := modem.LoadProfile(modem.AutoProfile)
	if err != nil {
		return ""
	}
	sought := []*modem.Profile{auto}
	if own := c.Receiver.Profile; own.Name() != auto.Name() && !slices.Contains(modem.Profiles(), own.Name()) || own.Custom() {
		sought = []*modem.Profile{own, auto}
	}
	for _, p := range sought {
		if f, by := c.find(ctx, clip, c.Info.Rate, p, modem.SearchAll); by != nil {
			return c.describe(f, by)
		}
	}
	if c.RateAssumed {
		return c.tryRates(ctx, clip, auto)
	}
	return ""
}

// tryRates takes the clip for a file that ofdmtx wrote at another profile's default rate.
func (c Config) tryRates(ctx context.Context, clip []complex64, auto *modem.Profile) string {
	for _, p := range auto.Members() {
		if p.FileRate() == c.Info.Rate || p.AirFormat() == 1 && p.Name() != modem.Profiles()[0] {
			continue
		}
		if f, by := c.find(ctx, clip, p.FileRate(), p, 0); by != nil {
			return fmt.Sprintf("The file holds a signal of the profile %s at %sS/s, and was read at %sS/s: receive with --profile %[1]s --rate %[2]s.",
				f.Profile, si.Format(p.FileRate()), si.Format(c.Info.Rate))
		}
	}
	return ""
}

// find returns the first frame in a clip with its profile, which is nil if there is none.
func (c Config) find(ctx context.Context, clip []complex64, rate float64, p *modem.Profile, search float64) (*modem.Frame, *modem.Profile) {
	source := &clipSource{radio.Info{Rate: rate, Channels: 1, Offset: c.Info.Offset}, clip}
	r, err := modem.NewReceiver(source, modem.ReceiverConfig{Profile: p, Search: search, Workers: 1})
	if err != nil { // the stream is too narrow for it
		return nil, nil
	}
	for f, err := range r.Frames(ctx) {
		if err == nil {
			members := p.Members()
			return f.Clone(), members[slices.IndexFunc(members, func(m *modem.Profile) bool { return m.Name() == f.Profile })]
		}
	}
	return nil, nil
}

// describe says how a frame differs from what the receiver expects. It leaves to the receiver what that can tell.
func (c Config) describe(f *modem.Frame, p *modem.Profile) string {
	own := c.Receiver.Profile
	otherWidth := !slices.ContainsFunc(own.Members(), func(m *modem.Profile) bool { return m.Rate() == p.Rate() })
	otherProfile := otherWidth || own.Name() != modem.AutoProfile && own.Fingerprint() != p.Fingerprint()
	if math.Abs(f.CFO) <= cmp.Or(c.Receiver.Search, profile.UsualOffset) {
		if !otherWidth {
			return ""
		}
		return fmt.Sprintf("A signal of another width is there, %sHz wide: receive with --profile %s, or with --profile auto.", round(p.Bandwidth()), p.Name())
	}
	side, tune := "above", "--offset "+round(c.Info.Offset+f.CFO)
	if f.CFO < 0 {
		side = "below"
	}
	if c.Tuned {
		tune = "--freq " + round(c.Info.Frequency+c.Info.Offset+f.CFO)
	} else if math.Abs(c.Info.Offset+f.CFO) > (c.Info.Rate-p.Bandwidth())/2 { // too near the edge for --offset
		tune = "--search " + round(1.1*math.Abs(f.CFO))
	}
	what := "A signal of ofdmlink"
	if otherWidth {
		what = fmt.Sprintf("A signal of another width, %sHz,", round(p.Bandwidth()))
	}
	if otherProfile {
		return fmt.Sprintf("%s lies off frequency, %sHz %s where it is expected: receive with --profile %s %s, or with --profile auto --search all.",
			what, round(math.Abs(f.CFO)), side, p.Name(), tune)
	}
	return fmt.Sprintf("%s lies off frequency, %sHz %s where it is expected: receive with %s, or with --search all.", what, round(math.Abs(f.CFO)), side, tune)
}

// round spells a frequency to the nearest kHz.
func round(hz float64) string { return si.Format(math.Round(hz/1e3) * 1e3) }

// uneven tells whether anything stands out of a clip, in time or in frequency.
// Plain noise is not worth a search, which costs as much as a minute of listening.
func uneven(clip []complex64) bool {
	const (
		size, group, run = 1024, 8, 64
		// The ratios of power that noise stays under.
		inTime, inFrequency = 1.3, 1.4
	)
	plan, spectrum := fft.Must(size), make([]complex64, size)
	var energies []float32
	for part := range slices.Chunk(clip, run*size) {
		var bands [size / group]float32
		for ; len(part) >= size; part = part[size:] {
			plan.Forward(spectrum, part[:size])
			spectrum[0] = 0 // a receiver's own DC
			energies = append(energies, vec.Energy(spectrum))
			for b := range bands {
				bands[b] += vec.Energy(spectrum[b*group:][:group])
			}
		}
		if slices.Sort(bands[:]); len(energies)%run == 0 && bands[len(bands)-1] > inFrequency*bands[len(bands)/2] {
			return true
		}
	}
	slices.Sort(energies)
	// Too short a clip to judge is also quick to search.
	return len(clip) > 0 && (len(energies) < run || energies[len(energies)-3] > inTime*energies[len(energies)/20])
}

// clipSource plays a clip once.
type clipSource struct {
	info    radio.Info
	samples []complex64
}

func (s *clipSource) Info() radio.Info { return s.info }
func (s *clipSource) Close() error     { return nil }

func (s *clipSource) Read(dst []complex64) (int, error) {
	if len(s.samples) == 0 {
		return 0, io.EOF
	}
	n := copy(dst, s.samples)
	s.samples = s.samples[n:]
	return n, nil
}
