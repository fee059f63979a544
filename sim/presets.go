package sim

import (
	"fmt"
	"math"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/fading"
)

const (
	presetSNR = 20
	kmPerHour = 1 / 3.6
)

var presets = []struct {
	name   string
	config func() Config
}{
	{"ideal", func() Config { return Config{SNR: math.Inf(1)} }},
	{"awgn", awgn},
	{"urban", urban},
	{"cheap", cheap},
	{"crowded", crowded},
	{"narrow", narrow},
	{"pedestrian-a", func() Config { return moving(fading.PedestrianA(), 3*kmPerHour) }},
	{"vehicular-a", func() Config { return moving(fading.VehicularA(), 30*kmPerHour) }},
	{"phase-noise", func() Config { c := awgn(); c.Linewidth = 50; return c }},
	{"clipping", func() Config { c := awgn(); c.ClipRatio = math.Sqrt(decibel.Power(3)); return c }},
	{"amplifier", func() Config { c := awgn(); c.Saturation, c.SignalPower = 1, nominalPower; return c }},
}

// Preset returns a named channel, with an SNR of 20 dB unless it is ideal.
//
//	ideal         the input as it is
//	awgn          noise, and a random phase and fractional delay per burst
//	urban         awgn with COST 207 typical urban paths drawn per burst, 2 ppm,
//	              IQ imbalance of 0.3 dB and 2°, DC at -18 dB, 8 bits at an RMS of 0.2
//	cheap         urban with a crystal error drawn within ±100 ppm
//	crowded       cheap with a tone, two LoRa stations and two meters, up to 15 dB stronger,
//	              and 8 bits at an RMS of 0.35 when all of them send
//	narrow        awgn with a carrier drawn within ±100 kHz that drifts 50 Hz/s and is
//	              2 Hz wide, DC at -20 dB, 8 bits at an RMS of 0.2
//	pedestrian-a  awgn with the ITU Pedestrian A paths at 3 km/h
//	vehicular-a   awgn with the ITU Vehicular A paths at 30 km/h
//	phase-noise   awgn with a carrier 50 Hz wide
//	clipping      awgn with the transmitter clipped 3 dB above its RMS
//	amplifier     awgn with an amplifier that saturates softly at full scale; the SNR is
//	              that of a burst without boost, whose RMS is 0.25
func Preset(name string) (Config, error) {
	for _, p := range presets {
		if p.name == name {
			return p.config(), nil
		}
	}
	return Config{}, fmt.Errorf("unknown channel %q: choose from %s", name, strings.Join(Presets(), ", "))
}

// Presets lists the names that Preset knows.
func Presets() []string {
	names := make([]string, len(presets))
	for i, p := range presets {
		names[i] = p.name
	}
	return names
}

func awgn() Config { return Config{SNR: presetSNR, RandomStart: true} }

func urban() Config {
	c := awgn()
	c.Paths, c.Rayleigh = pathsOf(fading.TypicalUrban()), true
	c.SetPPM(2)
	c.IQGain, c.IQPhase = 0.3, 2
	c.DC = math.Sqrt(decibel.Power(-18))
	c.Level, c.Bits = 0.2, 8
	return c
}

func cheap() Config {
	c := urban()
	c.SetPPM(0)
	c.CrystalPPM = 100
	return c
}

// crowded is a busy 915 MHz band. Its magnitudes are estimates.
func crowded() Config {
	c := cheap()
	c.Level = 0.35
	c.Neighbours = []Neighbour{
		{Modulation: Tone, Offset: -610e3},
		{Modulation: LoRa, Level: 15, Hop: 700e3, Width: 125e3, Baud: 125e3 / (1 << 9), On: 0.15, Off: 0.15},
		{Modulation: LoRa, Level: 10, Offset: 400e3, Width: 500e3, Baud: 500e3 / (1 << 7), On: 0.02, Off: 0.06},
		{Modulation: FSK, Level: 12, Hop: 800e3, Width: 50e3, Baud: 50e3, On: 0.008, Off: 0.03},
		{Modulation: OOK, Level: 6, Hop: 800e3, Baud: 32768, On: 0.006, Off: 0.04},
	}
	return c
}

func narrow() Config {
	c := awgn()
	c.CFORange, c.Drift, c.Linewidth = 100e3, 50, 2
	c.DC = math.Sqrt(decibel.Power(-20))
	c.Level, c.Bits = 0.2, 8
	return c
}

func moving(p fading.Profile, speed float64) Config {
	c := awgn()
	c.Paths, c.Rayleigh, c.Speed = pathsOf(p), true, speed
	return c
}

func pathsOf(profile fading.Profile) []Path {
	paths := make([]Path, len(profile))
	for i, p := range profile {
		paths[i] = Path{Delay: p.Delay, Gain: 10 * math.Log10(p.Power)}
	}
	return paths
}
