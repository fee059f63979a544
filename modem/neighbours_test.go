package modem_test

import (
	"math"
	"testing"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/sim"
)

func lora(sf int, width, offset float64) sim.Neighbour {
	return sim.Neighbour{Modulation: sim.LoRa, Width: width, Baud: math.Ldexp(width, -sf), Offset: offset}
}

// beside adds neighbours of one level, which use most of an 8-bit converter's range when they are strong.
func beside(level float64, neighbours ...sim.Neighbour) func(*sim.Config) {
	return func(c *sim.Config) {
		c.Level, c.Bits = 0.2, 8
		if level > 10 {
			c.Level = 0.5
		}
		for _, n := range neighbours {
			n.Level = level
			c.Neighbours = append(c.Neighbours, n)
		}
	}
}

func TestNeighboursOfAnyLevelCostFewPackets(t *testing.T) {
	kinds := map[string][]sim.Neighbour{
		"slow LoRa":              {lora(10, 250e3, -420e3)},
		"LoRa across the centre": {lora(8, 125e3, 20e3)},
		"fast LoRa at the edge":  {lora(7, 500e3, -640e3)},
		"a keyed meter":          {{Modulation: sim.OOK, Baud: 32768, Offset: 170e3}},
		"a hopping meter":        {{Modulation: sim.FSK, Width: 60e3, Baud: 40e3, Hop: 700e3, On: 1.3e-3, Off: 0.7e-3}},
		"three at once":          {{Offset: 610e3}, lora(9, 125e3, -500e3), lora(11, 250e3, 150e3)},
	}
	levels, packets := []float64{-2, 3.5, 8, 14, 25}, randomPackets(max(trials(8), 4), 700)
	forEach(t, []string{"ksp", "implicit"}, func(t *testing.T, m mode) {
		sent := m.send(packets)
		for name, neighbours := range kinds {
			lost := 0
			for _, level := range levels {
				lost += len(packets) - len(m.receive(t, through(sent, "cheap", 20, beside(level, neighbours...))).packets())
			}
			if all := len(levels) * len(packets); 20*lost > all {
				t.Errorf("%s: %d of %d packets were lost", name, lost, all)
			}
		}
	})
}

// Each of these lies where the receiver changes from one method to another.
func TestNeighboursBetweenTwoMethods(t *testing.T) {
	packets := randomPackets(30, 1000)
	sent := send(packets)
	for name, c := range map[string]struct {
		level     float64
		neighbour sim.Neighbour
	}{
		"fast FSK, to cut or to subtract":      {7.5, sim.Neighbour{Modulation: sim.FSK, Width: 160e3, Baud: 280e3, Offset: -250e3}},
		"fast LoRa, dominant only in the gaps": {4, lora(5, 500e3, -330e3)},
		"fast LoRa, barely dominant":           {8.5, lora(5, 500e3, 410e3)},
	} {
		if lost := len(packets) - len(receive(t, through(sent, "cheap", 20, beside(c.level, c.neighbour))).packets()); lost > 2 {
			t.Errorf("%s: %d of %d packets were lost", name, lost, len(packets))
		}
	}
}

func TestVeryStrongNarrowNeighbours(t *testing.T) {
	packets := randomPackets(5, 700)
	for name, n := range map[string]sim.Neighbour{"a tone near the centre": {Offset: -1700}, "LoRa": lora(9, 125e3, 333e3)} {
		air := through(send(packets), "awgn", 15, beside(50, n), func(c *sim.Config) { c.Bits = 0 })
		t.Run(name, func(t *testing.T) { receive(t, air).expect(t, packets) })
	}
}

func TestInterferenceIsReported(t *testing.T) {
	packets := randomPackets(4, 1000)
	for level, offset := range map[float64]float64{-4: 512e3, 3: -77e3, 22: -700e3} {
		got := receive(t, through(send(packets), "awgn", 20, beside(level, lora(8, 20e3, offset))))
		f := got.frames[2]
		if math.Abs(decibel.Of(f.Interference)-level) > 1 || math.Abs(f.InterferenceOffset-offset) > 15e3 {
			t.Errorf("%v dB at %v Hz: the frame has %.1f dB at %.0f Hz", level, offset, decibel.Of(f.Interference), f.InterferenceOffset)
		}
		if got.Interfered != 4 || got.InterferedFailures != 0 || got.Interference < 0.2 || math.Abs(got.InterferenceOffset-offset) > 15e3 {
			t.Errorf("%v dB at %v Hz: %+v", level, offset, got.ReceiverStats)
		}
	}
	dense := sendWith(modem.TransmitterConfig{MCS: "256qam-7/8", Gap: defaultGap}, packets)
	if got := receive(t, through(dense, "awgn", 35, beside(6, lora(7, 500e3, 0)))); got.InterferedFailures != 4 {
		t.Errorf("frames that a neighbour spoils: %+v", got.ReceiverStats)
	}
}

func TestOurOwnSignalIsNoInterference(t *testing.T) {
	echo := func(c *sim.Config) { c.Paths, c.Rayleigh = []sim.Path{{}, {Delay: 3e-6}}, false }
	for name, config := range map[string]modem.TransmitterConfig{
		"strong chirps": {MCS: "bpsk-1/3"}, "boosted": {Boost: modem.BoostAuto}, "dense": {MCS: "64qam-3/4"},
	} {
		config.Gap = defaultGap
		sent := sendWith(config, randomPackets(trials(30), 300))
		for _, air := range [][]complex64{through(sent, "cheap", 40), through(sent, "awgn", 40, echo)} {
			for _, f := range receive(t, air).frames {
				if f.Interference != 0 {
					t.Errorf("%s: frame %d has interference of %v", name, f.Seq, f.Interference)
				}
			}
		}
	}
}
