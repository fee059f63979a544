package modem_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/ofdmlink/ofdmlink/sim"
)

func TestLargeChangingDC(t *testing.T) {
	const noiseRMS = 0.08
	size := noiseRMS * math.Pow(10, 30.0/20)
	kinds := map[string]func(float64) complex128{
		"steady":   func(float64) complex128 { return cmplx.Rect(size, 1) },
		"drifting": func(s float64) complex128 { return cmplx.Rect(size, 2*math.Pi*20*s) },
		"stepping": func(s float64) complex128 { return cmplx.Rect(size, 2*math.Floor(s/0.013)) },
	}
	for name, dc := range kinds {
		t.Run(name, func(t *testing.T) {
			if idle := receive(t, plus(noise(200_000, noiseRMS), dc)); idle.Detections != 0 {
				t.Errorf("%d detections without a frame", idle.Detections)
			}
		})
	}
	packets := randomPackets(max(trials(12), 4), 1000)
	forProfiles(t, func(t *testing.T, m mode) {
		air := through(m.send(packets), "awgn", 10, func(c *sim.Config) { c.CFO = 31e3 })
		for name, dc := range kinds {
			t.Run(name, func(t *testing.T) { m.receive(t, plus(air, dc)).expect(t, packets) })
		}
	})
}

func TestOtherSignalsGiveNothing(t *testing.T) {
	tone := func(hz, s float64) complex128 { return cmplx.Rect(0.5, 2*math.Pi*hz*s) }
	keyed := func(s, period float64) float64 { return math.Mod(math.Floor(s/period), 2) }
	kinds := map[string]func(float64) complex128{
		"noise":  func(float64) complex128 { return 0 },
		"tone":   func(s float64) complex128 { return tone(123e3, s) },
		"keyed":  func(s float64) complex128 { return tone(-300e3, s) * complex(keyed(s, 400e-6), 0) },
		"fsk":    func(s float64) complex128 { return tone(50e3*(2*keyed(s*s*1e3, 1e-3)-1), s) },
		"pulses": func(s float64) complex128 { return complex(keyed(s, 0.5e-6)*keyed(s, 120e-6), 0) },
		"sweeps": func(s float64) complex128 { s = math.Mod(s, 1e-3); return tone(250e6*s, s) },
	}
	for name, signal := range kinds {
		t.Run(name, func(t *testing.T) {
			if got := receive(t, plus(noise(trials(1_000_000), 0.01), signal)); got.Frames != 0 || got.Detections > 2 {
				t.Errorf("%d frames from %d detections", got.Frames, got.Detections)
			}
		})
	}
}

func TestDecodesBesideInterference(t *testing.T) {
	packets := randomPackets(10, 1000)
	kinds := map[string]func(float64) complex128{
		"a tone as strong as the signal": func(s float64) complex128 { return cmplx.Rect(0.25, 2*math.Pi*201.3e3*s) },
		"a tone 25 dB stronger":          func(s float64) complex128 { return cmplx.Rect(4.4, -2*math.Pi*410.7e3*s) },
		"bursts of FSK 12 dB stronger": func(s float64) complex128 {
			return cmplx.Rect(math.Mod(math.Floor(s/4.7e-3), 2), 2*math.Pi*300e3*s+2*math.Sin(2*math.Pi*19e3*s))
		},
		"pulses 30 dB stronger": func(s float64) complex128 {
			if math.Mod(s, 3.3e-3) < 1e-6 {
				return 8
			}
			return 0
		},
	}
	forProfiles(t, func(t *testing.T, m mode) {
		air := through(m.send(packets), "urban", 15, func(c *sim.Config) { c.Level, c.Bits = 0, 0 })
		for kind, signal := range kinds {
			t.Run(kind, func(t *testing.T) { m.receive(t, plus(air, signal)).expect(t, packets) })
		}
	})
}

func TestStrongAndWeakBurstsSideBySide(t *testing.T) {
	forProfiles(t, func(t *testing.T, m mode) {
		packets := randomPackets(8, 1000)
		air := m.sendBackToBack(packets)
		burst := len(air) / len(packets)
		floor := noise(len(air), 0.25e-3/4)
		for i := range air {
			if i/burst%2 == 1 {
				air[i] *= 1e-3
			}
			air[i] += floor[i]
		}
		m.receive(t, air).expect(t, packets)
	})
}
