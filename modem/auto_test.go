package modem_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

func autoConfig() modem.ReceiverConfig {
	return modem.ReceiverConfig{Profile: must(modem.LoadProfile(modem.AutoProfile))}
}

// burstsAt is some packets of a profile in a stream of 2 MS/s, so many Hz off its centre.
func burstsAt(profile string, offset float64, config modem.TransmitterConfig, packets [][]byte) []complex64 {
	sink := newTape(nil)
	config.Profile, sink.info.Offset = modeOf(profile).profile, offset
	sendTo(sink, config, packets)
	return sink.samples
}

func silence(seconds float64) []complex64 { return make([]complex64, int(seconds*rate)) }

// inNoise adds noise that lies so many dB under a burst in a bandwidth.
func inNoise(samples []complex64, snr, bandwidth float64) []complex64 {
	rng, sigma := rand.New(rand.NewPCG(1, 2)), 0.25*math.Sqrt(rate/bandwidth/2)*math.Pow(10, -snr/20)
	for i := range samples {
		samples[i] += complex(float32(sigma*rng.NormFloat64()), float32(sigma*rng.NormFloat64()))
	}
	return samples
}

func profilesOf(r reception) (names []string) {
	for _, f := range r.frames {
		names = append(names, f.Profile)
	}
	return names
}

func TestAutoHearsEachFrameInOrder(t *testing.T) {
	names := []string{"ksp-25k", "ksp", "blind", "ksp-600k", "ksp-100k", "hierarchical", "tracking", "ksp-200k", "implicit", "ksp-25k", "inserted", "ksp-600k"}
	packets, air := randomPackets(len(names), 120), []complex64(nil)
	var starts []int64
	for i, name := range names {
		starts = append(starts, int64(len(air)))
		config := modem.TransmitterConfig{AirFormat: max(1+i%2, modeOf(name).profile.AirFormat())}
		air = append(air, burstsAt(name, float64(i%3-1)*70e3, config, packets[i:i+1])...)
	}
	air = inNoise(air, 20, rate)
	for _, most := range []int{1 << 20, 777} {
		source := newTape(air)
		source.chunk = func() int { return most }
		got := receiveFrom(t, source, autoConfig())
		if got.expect(t, packets); !slices.Equal(profilesOf(got), names) {
			t.Fatalf("the profiles are %v", profilesOf(got))
		}
		for i, f := range got.frames {
			if off := float64(f.Sample-starts[i]) / rate * modeOf(names[i]).profile.Rate(); math.Abs(off) > 4 || math.Abs(f.CFO-float64(i%3-1)*70e3) > 100 {
				t.Errorf("frame %d begins %.1f samples off, at %.0f Hz", i, off, f.CFO)
			}
		}
	}
}

func TestAutoWakesForAFaintFirstBurst(t *testing.T) {
	for _, name := range []string{"ksp-25k", "ksp-100k", "ksp-200k", "ksp-600k"} {
		packets := randomPackets(1, 100)
		air := slices.Concat(silence(0.5), burstsAt(name, 43e3, modem.TransmitterConfig{}, packets), silence(0.3))
		got := receiveFrom(t, newTape(inNoise(air, 1, modeOf(name).profile.Rate())), autoConfig())
		if got.expect(t, packets); math.Abs(float64(got.frames[0].Sample)-0.5*rate) > 200 {
			t.Errorf("%s begins at %d", name, got.frames[0].Sample)
		}
	}
}

func TestAutoJoinsASteadySignal(t *testing.T) {
	packets := randomPackets(2, 1200)
	air := burstsAt("ksp-25k", 0, modem.TransmitterConfig{}, packets)[int(0.05*rate):]
	receiveFrom(t, newTape(inNoise(air, 5, 27e3)), autoConfig()).expect(t, packets[1:])
}

func TestAutoFindsWidthsSideBySide(t *testing.T) {
	offsets := map[string]float64{"ksp-25k": -850e3, "ksp-100k": 700e3, "ksp-600k": -200e3}
	air := silence(0.2)
	for name, offset := range offsets {
		for i, x := range burstsAt(name, offset, modem.TransmitterConfig{Station: name}, randomPackets(2, 50)) {
			air[i] += x
		}
	}
	config := autoConfig()
	config.Search = modem.SearchAll
	got := receiveFrom(t, newTape(inNoise(air, 15, rate)), config)
	if got.Packets != 6 {
		t.Errorf("%d packets of 6", got.Packets)
	}
	for _, f := range got.frames {
		if math.Abs(f.CFO-offsets[f.Profile]) > 100 {
			t.Errorf("%s is found at %.0f Hz", f.Profile, f.CFO)
		}
	}
}

func TestAutoTakesWhatTheStreamHasRoomFor(t *testing.T) {
	for name, streamRate := range map[string]float64{"ksp-25k": 48e3, "ksp-200k": 250e3, "ksp-8m": 8e6, "ksp-20m": 20e6, "ksp-100k": 20e6} {
		air, packets := newTape(nil), randomPackets(2, 100)
		air.info.Rate = streamRate
		sendTo(air, modem.TransmitterConfig{Profile: modeOf(name).profile}, packets)
		receiveFrom(t, air, autoConfig()).expect(t, packets)
	}
	slow := newTape(nil)
	slow.info.Rate = 8e3
	if _, err := modem.NewReceiver(slow, autoConfig()); !errors.Is(err, modem.ErrStream) {
		t.Errorf("a stream that holds no profile gives %v", err)
	}
}

func TestAutoOnlyReceivesBuiltInWaveforms(t *testing.T) {
	if _, err := modem.NewTransmitter(newTape(nil), modem.TransmitterConfig{Profile: autoConfig().Profile}); !errors.Is(err, modem.ErrProfile) {
		t.Errorf("a transmitter gives %v", err)
	}
	for setting, valid := range map[modem.Setting]bool{{"timing", "guard"}: true, {"timing", "none"}: false, {"guard", "80"}: false} {
		if _, err := modem.LoadProfile(modem.AutoProfile, setting); (err == nil) != valid {
			t.Errorf("%v gives %v", setting, err)
		}
	}
}

func TestLevelScalesABoostedBurstWhole(t *testing.T) {
	var bursts [2]*tape
	for i := range bursts {
		bursts[i] = newTape(nil)
		tx := must(modem.NewTransmitter(bursts[i], modem.TransmitterConfig{Boost: modem.BoostAuto}))
		if err := errors.Join(tx.SetLevel(-20*float64(i)), tx.Send(context.Background(), modem.Packet{Data: []byte("level")})); err != nil {
			t.Fatal(err)
		}
		if tx.SetLevel(0.1) == nil || tx.SetLevel(math.NaN()) == nil || tx.SetProfile(modeOf("ksp-25k").profile) == nil {
			t.Error("a level above the full one, or another width, was taken")
		}
	}
	for i, full := range bursts[0].samples {
		if d := full - 10*bursts[1].samples[i]; math.Hypot(float64(real(d)), float64(imag(d))) > 1e-5 {
			t.Fatalf("sample %d is %v and %v", i, full, bursts[1].samples[i])
		}
	}
}
