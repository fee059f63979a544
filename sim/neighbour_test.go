package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
)

// alone returns a neighbour beside a silent signal of unit power, and the frequency at each sample that is on.
func alone(n Neighbour) (out []complex64, hz []float64) {
	out, _ = apply(Config{SNR: math.Inf(1), SignalPower: 1, Offset: 100e3, Neighbours: []Neighbour{n}}, make([]complex64, 200_000))
	for i := 1; i < len(out); i++ {
		if out[i] != 0 && out[i-1] != 0 {
			hz = append(hz, cmplx.Phase(complex128(out[i]/out[i-1]))/(2*math.Pi)*defaultBandwidth)
		}
	}
	return out, hz
}

func TestNeighboursHaveTheirPowerAndBand(t *testing.T) {
	for name, c := range map[string]struct {
		Neighbour
		power, low, high float64
	}{
		"tone":   {Neighbour{Level: 20, Offset: -300e3}, 100, -200e3, -200e3},
		"LoRa":   {Neighbour{Modulation: LoRa, Level: -10, Width: 500e3, Baud: 3906.25}, 0.1, -150e3, 350e3},
		"FSK":    {Neighbour{Modulation: FSK, Offset: 500e3, Width: 80e3, Baud: 10e3}, 1, 560e3, 640e3},
		"OOK":    {Neighbour{Modulation: OOK, Baud: 100e3}, 0.5, 100e3, 100e3},
		"hopper": {Neighbour{Hop: 400e3, On: 20e-6, Off: 60e-6}, 0.25, -300e3, 500e3},
		"edge":   {Neighbour{Modulation: LoRa, Offset: 900e3, Width: 200e3, Baud: 1000}, 0.5, 900e3, 1e6},
	} {
		out, hz := alone(c.Neighbour)
		near(t, name+": power", meanPower(out)/c.power, 1, 0.06)
		near(t, name+": lowest frequency", slices.Min(hz), c.low, 3e3)
		near(t, name+": highest frequency", slices.Max(hz), c.high, 3e3)
	}
}

func TestLoRaRisesThroughItsWidthOnceASymbol(t *testing.T) {
	_, hz := alone(Neighbour{Modulation: LoRa, Width: 250e3, Baud: 250e3 / 256})
	var slopes []float64
	for i := range 5000 {
		slopes = append(slopes, (hz[i+1]-hz[i])*defaultBandwidth)
	}
	slices.Sort(slopes)
	near(t, "the slope", slopes[len(slopes)/2]/(250e3*250e3/256), 1, 0.01)
}

func TestLevelLeavesRoomForNeighbours(t *testing.T) {
	out, _ := apply(Config{SNR: 10, Level: 0.3, Neighbours: []Neighbour{{Level: 25, Offset: 1e5}}}, bursts(1, 20_000, 0, 0.1))
	near(t, "the RMS", math.Sqrt(meanPower(out)), 0.3, 0.003)
}

func TestBadNeighboursAreRefused(t *testing.T) {
	for want, n := range map[string]Neighbour{
		"baud rate": {Modulation: FSK}, "time on": {Hop: 1e5}, "level": {Level: math.NaN()}, "modulation": {Modulation: 9, Baud: 1},
	} {
		if _, err := New(Config{Neighbours: []Neighbour{n}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v", n, err)
		}
	}
}
