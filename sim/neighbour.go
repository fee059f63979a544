package sim

import (
	"math"

	"github.com/ofdmlink/ofdmlink/internal/base/decibel"
	"github.com/ofdmlink/ofdmlink/internal/numeric/random"
	"github.com/ofdmlink/ofdmlink/internal/numeric/stat"
)

// Modulation is the kind of signal that a Neighbour sends.
type Modulation uint8

const (
	// Tone is a bare carrier.
	Tone Modulation = iota
	// LoRa is rising chirps over Width, each with a random cyclic shift.
	// Spreading factor SF has a Baud of Width / 2^SF.
	LoRa
	// FSK sends random bits on two frequencies that lie Width apart, with no jump in phase.
	FSK
	// OOK keys a carrier on and off with random bits, and no shaping.
	OOK
)

// Neighbour is another user of the band. What lies outside the stream is not heard.
type Neighbour struct {
	Modulation Modulation
	// Level is its power while its carrier is on, in dB over the signal's within bursts.
	Level float64
	// Offset is how far above the signal's nominal centre it lies, in Hz.
	Offset float64
	// Width is the span of its frequency in Hz, and Baud its symbols per second.
	Width, Baud float64
	// On is the length of its bursts in seconds; 0 sends for ever. The pauses
	// between them are random, with a mean of Off.
	On, Off float64
	// Hop moves each burst to a random frequency within ±Hop Hz of Offset.
	Hop float64
}

const maxNeighbours = 32

func (n Neighbour) limits(rate float64) []limit {
	var leastBaud, leastOn float64
	if n.Modulation != Tone {
		leastBaud = 1
	}
	if n.Off > 0 || n.Hop > 0 {
		leastOn = 1 / rate
	}
	return []limit{
		{"neighbour's modulation", float64(n.Modulation), float64(Tone), float64(OOK)},
		{"neighbour's level (dB)", n.Level, -100, 100},
		{"neighbour's offset (Hz)", n.Offset, -1e9, 1e9},
		{"neighbour's width (Hz)", n.Width, 0, 1e9},
		{"neighbour's baud rate", n.Baud, leastBaud, 1e9},
		{"neighbour's time on (s)", n.On, leastOn, 1e6},
		{"neighbour's time off (s)", n.Off, 0, 1e6},
		{"neighbour's hop (Hz)", n.Hop, 0, 1e9},
	}
}

// interferer sends a Neighbour. Its frequencies are in cycles per sample, and its times in samples.
type interferer struct {
	Neighbour
	rate, middle float64
	rng          *random.Rand
	// gains has a random phase for each antenna.
	gains []complex64

	sending bool
	left    float64 // of the burst or pause
	centre  float64
	phase   float64 // in cycles
	elapsed float64 // the share of the symbol that has passed
	symbol  float64 // uniform from 0 to 1
}

func newInterferers(cfg Config) []interferer {
	all := make([]interferer, len(cfg.Neighbours))
	for i, n := range cfg.Neighbours {
		s := &all[i]
		*s = interferer{Neighbour: n, rate: cfg.Rate, middle: cfg.Offset + n.Offset, rng: random.New(cfg.Seed, neighbourStream, uint64(i))}
		for range cfg.RxAntennas {
			s.gains = append(s.gains, complex64(s.rng.Phasor()))
		}
		s.pause()
	}
	return all
}

// neighbourPower is that of all neighbours at once, relative to the signal's.
func neighbourPower(neighbours []Neighbour) (sum float64) {
	for _, n := range neighbours {
		sum += decibel.Power(n.Level)
	}
	return sum
}

func (s *interferer) add(lanes [][]complex64, signalPower float64) {
	amplitude := complex(float32(math.Sqrt(signalPower*decibel.Power(s.Level))), 0)
	for i := range lanes[0] {
		if x := s.next(); x != 0 {
			for a, lane := range lanes {
				lane[i] += x * amplitude * s.gains[a]
			}
		}
	}
}

func (s *interferer) pause() { s.sending, s.left = false, s.Off*s.rate*s.rng.ExpFloat64() }

func (s *interferer) begin() {
	s.sending, s.left, s.elapsed = true, s.On*s.rate, 1
	if s.On == 0 {
		s.left = math.Inf(1)
	}
	s.centre = (s.middle + s.Hop*(2*s.rng.Float64()-1)) / s.rate
}

func (s *interferer) next() complex64 {
	if s.sending && s.left <= 0 {
		s.pause()
	}
	if !s.sending && s.left <= 0 {
		s.begin()
	}
	if s.left--; !s.sending {
		return 0
	}
	if s.elapsed += s.Baud / s.rate; s.elapsed >= 1 {
		s.elapsed, s.symbol = fraction(s.elapsed), s.rng.Float64()
	}
	frequency, on := s.modulate()
	s.phase = fraction(s.phase + frequency)
	if !on || math.Abs(frequency) > 0.5 {
		return 0
	}
	return stat.Phasor(2 * math.Pi * s.phase)
}

func (s *interferer) modulate() (frequency float64, on bool) {
	var swing float64
	switch s.Modulation {
	case LoRa:
		swing = fraction(s.elapsed+s.symbol) - 0.5
	case FSK:
		swing = math.Round(s.symbol) - 0.5
	}
	return s.centre + swing*s.Width/s.rate, s.Modulation != OOK || s.symbol < 0.5
}

func fraction(x float64) float64 { return x - math.Floor(x) }
