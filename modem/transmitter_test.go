package modem_test

import (
	"bytes"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

func TestTheGapIsExactSilence(t *testing.T) {
	packets := randomPackets(2, 100)
	burst := len(sendWith(modem.TransmitterConfig{}, packets)) / 2
	for gap, samples := range map[time.Duration]int{defaultGap: 4000, 500 * time.Nanosecond: 1, 50 * time.Millisecond: 100_000} {
		air := sendWith(modem.TransmitterConfig{Gap: gap}, packets)
		silence := air[burst:][:samples]
		if len(air) != 2*(burst+samples) || air[burst-1] == 0 || air[burst+samples] == 0 || !slices.Equal(silence, make([]complex64, samples)) {
			t.Errorf("a gap of %v is not %d zeros", gap, samples)
		}
	}
}

func TestDutyCycle(t *testing.T) {
	tx := must(modem.NewTransmitter(drain{newTape(nil).info}, modem.TransmitterConfig{Gap: defaultGap, DutyCycle: 0.01}))
	if err := tx.Send(t.Context(), modem.Packet{Data: make([]byte, 1000)}); err != nil {
		t.Fatal(err)
	}
	s := tx.Stats()
	if share := s.AirTime.Seconds() * rate / float64(s.Samples); math.Abs(share-0.01) > 1e-6 || s.Packets != 1 || s.Bytes != 1000 {
		t.Errorf("on air for %v of the time: %+v", share, s)
	}
}

func TestAStopFinishesTheBurstAndCutsTheGap(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	air := newTape(nil)
	if err := must(modem.NewTransmitter(air, modem.TransmitterConfig{Gap: time.Hour})).Send(ctx, modem.Packet{Data: []byte{1}}); err != nil {
		t.Fatal(err)
	}
	receive(t, air.samples).expect(t, [][]byte{{1}})
}

func TestTransmitterRefusals(t *testing.T) {
	sink := newTape(nil)
	for _, config := range []modem.TransmitterConfig{
		{MCS: "8psk"}, {Gap: -1}, {DutyCycle: 1.5}, {DutyCycle: math.NaN()},
		{Boost: -2}, {Boost: modem.MaxBoost + 0.1}, {Boost: modem.Boost(math.NaN())}, {LeadIn: -1}, {LeadIn: time.Hour},
	} {
		if _, err := modem.NewTransmitter(sink, config); err == nil {
			t.Errorf("%+v was accepted", config)
		}
	}
	tx := must(modem.NewTransmitter(sink, modem.TransmitterConfig{}))
	for i, p := range []modem.Packet{
		{}, {Data: make([]byte, modem.MaxPacket+1)}, {Data: []byte{1}, Kind: 9}, {Data: []byte{1}, Extra: [][]byte{{2}}},
	} {
		if err := tx.Send(t.Context(), p); err == nil || len(sink.samples) > 0 {
			t.Errorf("packet %d was sent", i)
		}
	}
}

func TestSendDoesNotAllocate(t *testing.T) {
	for _, boost := range []modem.Boost{0, modem.BoostAuto} {
		tx := must(modem.NewTransmitter(drain{radio.Info{Rate: 8e6, Channels: 1, Offset: 2e6}}, modem.TransmitterConfig{Gap: defaultGap, Boost: boost}))
		p := modem.Packet{Data: make([]byte, 1000)}
		if n := testing.AllocsPerRun(10, func() { _ = tx.Send(t.Context(), p) }); n != 0 {
			t.Errorf("%v allocations with a boost of %v", n, boost)
		}
	}
}

func TestAirTimeAndSpectrum(t *testing.T) {
	packets := randomPackets(4, 1000)
	if period := len(send(packets)) / len(packets); period > 16000 {
		t.Errorf("a packet and its gap take %d samples", period)
	}
	for name, config := range map[string]modem.TransmitterConfig{
		"plain": {}, "boosted": {Boost: modem.MaxBoost}, "lead-in": {LeadIn: 20 * time.Millisecond, Boost: modem.BoostAuto},
	} {
		t.Run(name, func(t *testing.T) { checkSpectrum(t, config, packets) })
	}
}

func checkSpectrum(t *testing.T, config modem.TransmitterConfig, packets [][]byte) {
	const size, sampled = 2048, 8e6
	air := &tape{info: radio.Info{Rate: sampled, Channels: 1}}
	sendTo(air, config, packets)

	transform, density := fourier.NewCmplxFFT(size), make([]float64, size)
	segment := make([]complex128, size)
	for from := 0; from+size <= len(air.samples); from += size / 2 {
		for i := range segment {
			segment[i] = complex128(air.samples[from+i])
		}
		for k, x := range transform.Coefficients(nil, window.HannComplex(segment)) {
			density[k] += math.Pow(cmplx.Abs(x), 2)
		}
	}
	var total, inside, worstOutside float64
	for k, p := range density {
		total += p
		switch hz := math.Abs(transform.Freq(k)) * sampled; {
		case hz <= 850e3:
			inside += p
		case hz >= 950e3:
			worstOutside = max(worstOutside, p)
		}
	}
	down := 10 * math.Log10(inside/(size*1.7e6/sampled)/worstOutside)
	t.Logf("%.2f%% of the power within 1.7 MHz, %.1f dB down beyond 0.95 MHz", 100*inside/total, down)
	if inside/total < 0.99 || down < 30 {
		t.Fail()
	}
}

func TestPlainPayloadsHaveNoHigherPeaks(t *testing.T) {
	measure := func(air []complex64) (peak, rms float64) {
		for _, x := range air {
			a := cmplx.Abs(complex128(x))
			peak, rms = max(peak, a), rms+a*a
		}
		return peak, math.Sqrt(rms / float64(len(air)))
	}
	forProfiles(t, func(t *testing.T, m mode) {
		for _, size := range []int{1, 1000, modem.MaxPacket} {
			_, usual := measure(m.sendBackToBack(randomPackets(1, size)))
			for _, fill := range []byte{0x00, 0xff} {
				packets := [][]byte{bytes.Repeat([]byte{fill}, size)}
				air := m.sendBackToBack(packets)
				// The limiter would hide peaks, but take power with them.
				if peak, rms := measure(air); peak > 0.9 || math.Abs(rms/usual-1) > 0.03 {
					t.Errorf("%d bytes of %#x: peak %.2f, RMS %.3f against %.3f", size, fill, peak, rms, usual)
				}
				m.receive(t, air).expect(t, packets)
			}
		}
	})
}
