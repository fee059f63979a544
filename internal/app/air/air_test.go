package air

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

const ms = time.Millisecond

// stream has 512 samples in a millisecond, which is one block of the simulated front end.
var stream = Tuning{Rate: 512e3, Width: 100e3}

func ideal() Config {
	return Config{Channel: sim.Config{SNR: math.Inf(1)}, Latency: DefaultLatency, Turnaround: DefaultTurnaround}
}

// simulate runs a test on a clock that stands still while anything computes.
func simulate(t *testing.T, config Config, test func(t *testing.T, air *Server)) {
	synctest.Test(t, func(t *testing.T) { test(t, NewServer(config)) })
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func joined(t *testing.T, air *Server, tuning Tuning) *Station {
	s := must(air.Join(StationConfig{Send: tuning, Receive: tuning}))
	t.Cleanup(func() { s.Close() })
	return s
}

func tone(tuning Tuning, length time.Duration, amplitude, hertz float64) []complex64 {
	samples := make([]complex64, tuning.samples(length))
	for i := range samples {
		samples[i] = complex64(cmplx.Rect(amplitude, 2*math.Pi*hertz*float64(i)/tuning.Rate))
	}
	return samples
}

func send(t *testing.T, s *Station, bursts ...[]complex64) {
	for _, burst := range bursts {
		if err := s.Sink().Write(burst); err != nil {
			t.Error(err)
		}
	}
	if err := s.Sink().(radio.Drainer).Drain(); err != nil {
		t.Error(err)
	}
}

// tape is what a station has heard, with zeros where it was deaf.
type tape struct {
	Tuning
	samples []complex64
	lost    int64
	// firstSound is how long it took until the program had a sample that is not zero.
	firstSound time.Duration
}

func record(t *testing.T, s *Station, length time.Duration) (heard tape) {
	heard.Tuning = s.config.Receive
	began, buffer := time.Now(), make([]complex64, 1000)
	for int64(len(heard.samples)) < heard.Tuning.samples(length) {
		n, err := s.Source().Read(buffer)
		if gap, ok := errors.AsType[*radio.GapError](err); ok {
			heard.samples, heard.lost = append(heard.samples, make([]complex64, gap.Samples)...), heard.lost+gap.Samples
		} else if err != nil {
			t.Fatal(err)
		}
		if heard.firstSound == 0 && vec.Energy(buffer[:n]) > 0 {
			heard.firstSound = time.Since(began)
		}
		heard.samples = append(heard.samples, buffer[:n]...)
	}
	return heard
}

func (h tape) between(from, to time.Duration) []complex64 {
	return h.samples[h.Tuning.samples(from):h.Tuning.samples(to)]
}

func (h tape) power(from, to time.Duration) float64 {
	return float64(vec.Energy(h.between(from, to))) / float64(len(h.between(from, to)))
}

func (h tape) hertz(from, to time.Duration) float64 {
	x := h.between(from, to)
	return cmplx.Phase(complex128(vec.Dot(x[1:], x))) * h.Rate / (2 * math.Pi)
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, within)
	}
}

func TestBurstTakesBothLatenciesAndTheTurnaround(t *testing.T) {
	simulate(t, ideal(), func(t *testing.T, air *Server) {
		a, b := joined(t, air, stream), joined(t, air, stream)
		burst := tone(stream, 50*ms, 0.25, 7e3)
		go send(t, a, burst[:len(burst)/2], burst[len(burst)/2:])
		heard := record(t, b, 100*ms)
		if !slices.Equal(heard.between(24*ms, 74*ms), burst) || heard.power(0, 24*ms)+heard.power(74*ms, 100*ms) > 0 {
			t.Error("the two writes are not on air from 24 to 74 ms")
		}
		near(t, "the delay in ms", heard.firstSound.Seconds()*1e3, 42.5, 2.5)
	})
}

func TestStationIsDeafWhileItSendsAndOthersHearTheCollision(t *testing.T) {
	simulate(t, ideal(), func(t *testing.T, air *Server) {
		a, b, c := joined(t, air, stream), joined(t, air, stream), joined(t, air, stream)
		go send(t, a, tone(stream, 20*ms, 0.25, 0))
		go send(t, b, tone(stream, 60*ms, 0.5, 0))
		atA, atC := record(t, a, 100*ms), record(t, c, 100*ms)
		near(t, "the deaf time in samples", float64(atA.lost), float64(stream.samples(36*ms)), 0)
		near(t, "the power while deaf", atA.power(0, 52*ms), 0, 0)
		near(t, "the power afterwards", atA.power(52*ms, 84*ms), 0.25, 1e-4)
		near(t, "the power of the collision", atC.power(24*ms, 44*ms), 0.75*0.75, 1e-4)
		if status := a.Status(); status.Overruns != 0 || !status.Connected {
			t.Errorf("deafness gave the status %+v", status)
		}
	})
}

func TestSNRIsThatOfAnUnboostedBurstInTheProfilesRate(t *testing.T) {
	config := ideal()
	config.Channel = sim.Config{SNR: 10, Bandwidth: stream.Rate / 4}
	simulate(t, config, func(t *testing.T, air *Server) {
		a, b := joined(t, air, stream), joined(t, air, stream)
		go send(t, a, tone(stream, 100*ms, 0.5, 1e3))
		heard := record(t, b, 250*ms)
		noise := heard.power(130*ms, 250*ms)
		near(t, "the noise in dB", decibel.Of(noise), decibel.Of(0.25*0.25*4)-10, 0.1)
		near(t, "the boosted signal's power", heard.power(24*ms, 124*ms)-noise, 0.25, 0.005)
	})
}

func TestNeighboursAreHeardWhileNoStationSends(t *testing.T) {
	config := ideal()
	config.Channel.Neighbours = must(sim.Preset("crowded")).Neighbours
	simulate(t, config, func(t *testing.T, air *Server) {
		if record(t, joined(t, air, Tuning{Rate: 2e6, Width: 1.7e6}), 200*ms).power(0, 200*ms) == 0 {
			t.Error("a crowded band is silent")
		}
	})
}

func TestScheduleFadesCutsAndRepeats(t *testing.T) {
	config := ideal()
	config.Schedule = Schedule{Fades: []Fade{{30 * ms, 20 * ms, 20}, {60 * ms, 10 * ms, math.Inf(1)}}, Period: 100 * ms}
	simulate(t, config, func(t *testing.T, air *Server) {
		a, b := joined(t, air, stream), joined(t, air, stream)
		go send(t, a, tone(stream, 170*ms, 1, 1e3))
		heard := record(t, b, 200*ms)
		for at, want := range map[time.Duration]float64{25: 1, 40: 0.01, 55: 1, 65: 0, 90: 1, 140: 0.01, 165: 0, 180: 1} {
			near(t, "the power at "+(at*ms).String(), heard.power(at*ms, (at+2)*ms), want, 1e-4)
		}
	})
}

func TestTuningDecidesWhatIsHeard(t *testing.T) {
	const hertz = 5e3
	sender := Tuning{Rate: 512e3, Frequency: 434e6, Offset: -20e3, Width: 100e3}
	for name, c := range map[string]struct {
		receiver Tuning
		at       float64 // NaN if nothing is heard
	}{
		"the same":          {sender, -20e3 + hertz},
		"no frequency":      {stream, hertz},
		"a little off":      {Tuning{512e3, 434.1e6, 0, 100e3}, -100e3 + hertz},
		"a faster stream":   {Tuning{2.4e6, 433.5e6, 300e3, 100e3}, 800e3 + hertz},
		"a slower stream":   {Tuning{128e3, 434e6, 0, 100e3}, hertz},
		"just out of band":  {Tuning{512e3, 433.7e6, 0, 100e3}, math.NaN()},
		"another frequency": {Tuning{512e3, 436e6, 0, 100e3}, math.NaN()},
	} {
		simulate(t, ideal(), func(t *testing.T, air *Server) {
			a, b := joined(t, air, sender), joined(t, air, c.receiver)
			go send(t, a, tone(sender, 20*ms, 1, sender.Offset+hertz))
			heard := record(t, b, 50*ms)
			if math.IsNaN(c.at) {
				near(t, name+": the power", heard.power(26*ms, 42*ms), 0, 1e-4)
				return
			}
			near(t, name+": the power", heard.power(26*ms, 42*ms), 1, 0.02)
			near(t, name+": the frequency", heard.hertz(26*ms, 42*ms), c.at, 10)
		})
	}
}

func TestEachPairHasItsOwnCrystalError(t *testing.T) {
	config := ideal()
	config.Channel.CrystalPPM = 100
	simulate(t, config, func(t *testing.T, air *Server) {
		a, b, c := joined(t, air, stream), joined(t, air, stream), joined(t, air, stream)
		send(t, a, tone(stream, 20*ms, 1, 0))
		time.Sleep(56 * ms)
		send(t, b, tone(stream, 20*ms, 1, 0))
		ab, ac := record(t, b, 50*ms).hertz(26*ms, 42*ms), record(t, c, 50*ms).hertz(26*ms, 42*ms)
		near(t, "the way back", record(t, a, 150*ms).hertz(126*ms, 142*ms), -ab, 10)
		if math.Abs(ab-ac) < 100 || max(math.Abs(ab), math.Abs(ac)) > 91.5e3 {
			t.Errorf("two pairs are off by %g and %g Hz", ab, ac)
		}
	})
}

func TestPathsMoveOnBetweenBursts(t *testing.T) {
	config := ideal()
	config.Channel.Doppler = 5
	simulate(t, config, func(t *testing.T, air *Server) {
		a, b := joined(t, air, stream), joined(t, air, stream)
		go send(t, a, slices.Repeat([][]complex64{append(tone(stream, ms, 1, 0), make([]complex64, stream.samples(99*ms))...)}, 8)...)
		heard := record(t, b, 900*ms)
		var levels []float64
		for at := 24 * ms; at < 800*ms; at += 100 * ms {
			levels = append(levels, decibel.Of(heard.power(at, at+ms)))
		}
		if slices.Max(levels)-slices.Min(levels) < 6 {
			t.Errorf("bursts half a Doppler period apart came at %.1f dB", levels)
		}
	})
}

func TestUnreadSamplesAreCountedAsLost(t *testing.T) {
	simulate(t, ideal(), func(t *testing.T, air *Server) {
		a := joined(t, air, stream)
		time.Sleep(3 * time.Second)
		lost := record(t, a, 3*time.Second).lost
		near(t, "the samples lost", float64(lost), float64(stream.samples(3*time.Second-DefaultLatency)), 0)
		near(t, "the overruns", float64(a.Status().Overruns), 1, 0)
	})
}

func TestLateBurstsAreHeardLateButWhole(t *testing.T) {
	m := must(newMixer(stream, sim.Config{}, 0))
	heard := tape{Tuning: stream}
	play := func(now time.Duration) {
		for block, _ := m.mix(nil, now); len(block) > 0; block, _ = m.mix(nil, now) {
			heard.samples = append(heard.samples, block...)
		}
	}
	burst := tone(stream, 10*ms, 1, 3e3)
	play(30 * ms)
	m.add(piece{Start: 10 * ms, End: 20 * ms, First: true}, burst[:1000], 30*ms)
	play(200 * ms)
	m.add(piece{Start: 10 * ms, End: 20 * ms, Last: true}, burst[1000:], 200*ms)
	m.add(piece{Start: 20 * ms, End: 30 * ms, First: true, Last: true}, burst, 200*ms)
	play(200 * ms)
	if !slices.Equal(heard.between(30*ms, 50*ms), slices.Repeat(burst, 2)) {
		t.Error("the bursts were cut, or overlap")
	}

	m.add(piece{Start: 210 * ms, End: 220 * ms, First: true}, burst[:1000], 200*ms)
	if play(time.Second); int64(len(heard.samples)) < stream.samples(990*ms) {
		t.Error("a sender that is stuck holds the stream up for ever")
	}
}
