package modem_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/sim"
)

func meanPowerDB(x []complex64) float64 { return decibel.Of(float64(vec.Energy(x)) / float64(len(x))) }

// crestDB is the 99.99th percentile of the samples' power over its mean.
func crestDB(x []complex64) float64 {
	powers := make([]float32, len(x))
	vec.Power(powers, x)
	slices.Sort(powers)
	return decibel.Of(float64(powers[len(x)-1-len(x)/10000])) - meanPowerDB(x)
}

func TestBoostRaisesTheMeanPowerAndPeaksStillFit(t *testing.T) {
	packets := randomPackets(2, 1000)
	forProfiles(t, func(t *testing.T, m mode) {
		usual := meanPowerDB(m.sendBackToBack(packets))
		for boost, oversampling := range map[modem.Boost]float64{1: 1, 4: 1.2, 6.5: 5, 9: 4} {
			sampled := oversampling * m.profile.Rate()
			air := &tape{info: radio.Info{Rate: sampled, Channels: 1, Offset: (sampled - m.profile.Rate()) / 4}}
			sendTo(air, modem.TransmitterConfig{Profile: m.profile, Boost: boost}, packets)
			var peak float64
			for _, x := range air.samples {
				peak = max(peak, cmplx.Abs(complex128(x)))
			}
			if gain := meanPowerDB(air.samples) - usual; math.Abs(gain-float64(boost)) > 0.35 || peak > 127.1/128 {
				t.Errorf("a boost of %v dB gave %.2f dB and a peak of %.3f", boost, gain, peak)
			}
		}
	})
}

func TestAutoBoostFillsTheConverter(t *testing.T) {
	air := &tape{info: radio.Info{Rate: 4 * rate, Channels: 1}}
	sendTo(air, modem.TransmitterConfig{Boost: modem.BoostAuto}, randomPackets(3, 1000))
	if crest, mean := crestDB(air.samples), meanPowerDB(air.samples); crest > 2.8 || crest+mean < -0.2 {
		t.Errorf("the peaks are %.2f dB above a mean of %.2f dB of full scale", crest, mean)
	}
}

// Long packets have the least redundancy to spare for the distortion.
func TestAutoBoostLeavesEveryMCSDecodable(t *testing.T) {
	forProfiles(t, func(t *testing.T, m mode) {
		all := m.profile.MCSs()
		for i, mcs := range all {
			if m.profile.Name() != modem.Profiles()[0] && i != len(all)-1 && mcs != m.profile.DefaultMCS() {
				continue
			}
			packets := randomPackets(1, min(100<<i, modem.MaxPacket))
			sent := sendWith(modem.TransmitterConfig{Profile: m.profile, MCS: mcs, Boost: modem.BoostAuto}, packets)
			t.Run(mcs, func(t *testing.T) { m.receive(t, through(sent, "awgn", 35)).expect(t, packets) })
		}
	})
}

func TestLeadInCoversALateAmplifier(t *testing.T) {
	packets := randomPackets(4, 200)
	for _, c := range []struct {
		profile      string
		late, leadIn time.Duration
		boost        modem.Boost
	}{
		{"ksp", 120 * time.Microsecond, 150 * time.Microsecond, 0},
		{"ksp", 3 * time.Millisecond, 3 * time.Millisecond, modem.BoostAuto},
		{"implicit", 400 * time.Microsecond, 10 * time.Millisecond, 0},
	} {
		m := modeOf(c.profile)
		for _, leadIn := range []time.Duration{0, c.leadIn} {
			sent := sendWith(modem.TransmitterConfig{Profile: m.profile, Gap: defaultGap, LeadIn: leadIn, Boost: c.boost}, packets)
			for burst := range slices.Chunk(sent, len(sent)/len(packets)) {
				clear(burst[:min(int(c.late.Seconds()*rate), len(burst))])
			}
			r := m.receive(t, through(sent, "cheap", 15))
			if leadIn > 0 {
				r.expect(t, packets)
			}
			if leadIn == 0 && r.Packets > 0 || leadIn > 0 && r.HeaderFailures > 0 {
				t.Errorf("%+v with a lead-in of %v: %+v", c, leadIn, r.ReceiverStats)
			}
		}
	}
}

func TestLeadInCountsAsAirTime(t *testing.T) {
	airTime := func(leadIn time.Duration) time.Duration {
		tx := must(modem.NewTransmitter(drain{newTape(nil).info}, modem.TransmitterConfig{LeadIn: leadIn}))
		if err := tx.Send(t.Context(), modem.Packet{Data: []byte{1}}); err != nil {
			t.Fatal(err)
		}
		if told, taken := must(tx.AirTime(1)), tx.Stats().AirTime; told != taken {
			t.Errorf("a burst that should take %v took %v", told, taken)
		}
		return tx.Stats().AirTime
	}
	if extra := airTime(time.Millisecond) - airTime(0); (extra - time.Millisecond).Abs() > time.Microsecond {
		t.Errorf("a lead-in of 1ms adds %v", extra)
	}
}

func TestReportedSNRIsTheChannelsWhateverTheBoost(t *testing.T) {
	packets := randomPackets(6, 500)
	check := func(t *testing.T, m mode, boost modem.Boost, snr float64) {
		sent := sendWith(modem.TransmitterConfig{Profile: m.profile, MCS: m.mcs, Gap: defaultGap, Boost: boost}, packets)
		air := through(sent, "awgn", snr, func(c *sim.Config) { c.ClockPPM, c.CFO = 90, 0.02*rate })
		var sum float64
		r := m.receive(t, air)
		for _, f := range r.frames {
			sum += f.SNR
		}
		if got := sum / float64(len(packets)); len(r.frames) != len(packets) || math.Abs(got-snr) > 0.7 {
			t.Errorf("%s with a boost of %v: %.1f dB in %d frames, at %v dB", m.mcs, boost, got, len(r.frames), snr)
		}
	}
	forProfiles(t, func(t *testing.T, m mode) { check(t, m, modem.BoostAuto, 20) })
	m := modeOf("ksp")
	for _, c := range []struct {
		mcs   string
		boost modem.Boost
		snrs  []float64
	}{
		{"qpsk-1/2", modem.BoostAuto, []float64{1.5, 4, 10, 25}}, {"qpsk-1/2", 5, []float64{25}},
		{"bpsk-1/3", modem.BoostAuto, []float64{-3, 3, 25}}, {"bpsk-1/6", 7, []float64{18}},
		{"qpsk-1/3", modem.MaxBoost, []float64{2, 22}}, {"16qam-1/2", modem.BoostAuto, []float64{8, 25}},
		{"64qam-3/4", modem.BoostAuto, []float64{15, 25}},
	} {
		for _, snr := range c.snrs {
			check(t, m.preferring(c.mcs), c.boost, snr)
		}
	}
}
