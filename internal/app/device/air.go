package device

import (
	"cmp"
	"io"
	"math"

	"github.com/ofdmlink/ofdmlink/internal/app/air"
	"github.com/ofdmlink/ofdmlink/radio"
)

// crystalRoom is the share of the carrier by which two cheap crystals may differ.
const crystalRoom = 120e-6

// airTuning has by default the least multiple of the profile's rate that holds the signal wherever a crystal puts it.
func (c *Config) airTuning() air.Tuning {
	offset, rate := orZero(c.Offset), c.Profile.Rate()
	needed := c.minRate(math.Abs(offset) + crystalRoom*cmp.Or(c.Frequency, air.DefaultFrequency))
	return air.Tuning{
		Rate: cmp.Or(c.Rate, rate*math.Ceil(needed/rate)), Frequency: c.Frequency, Offset: offset, Width: c.Profile.Bandwidth(),
	}
}

func (c *Config) planAir(bool) (radio.Info, error) {
	tuning := c.airTuning()
	if tuning.Rate < c.minRate(tuning.Offset) {
		return tuning.Info(), nil // Check says why
	}
	return tuning.Info(), air.StationConfig{Path: c.Target, Send: tuning}.Check()
}

func (c *Config) joinAir(send, receive air.Tuning) (*air.Station, error) {
	return air.Join(air.StationConfig{Path: c.Target, Send: send, Receive: receive, Notify: c.Notify})
}

func (c *Config) openAirSource(io.Reader) (radio.Source, error) {
	station, err := c.joinAir(air.Tuning{}, c.airTuning())
	if err != nil {
		return nil, err
	}
	return station.Source(), nil
}

func (c *Config) openAirSink(io.Writer) (radio.Sink, error) {
	station, err := c.joinAir(c.airTuning(), air.Tuning{})
	if err != nil {
		return nil, err
	}
	return station.Sink(), nil
}

func (c *Config) openAirTransceiver(receive *Config) (radio.Transceiver, error) {
	station, err := c.joinAir(c.airTuning(), receive.airTuning())
	if err != nil {
		return nil, err
	}
	return station, nil
}

// OpenSimAir returns stations in this process, which share air with the simulated channel and a HackRF's delays.
func (c *Config) OpenSimAir(stations int) (opened []radio.Transceiver, err error) {
	channel, err := c.simulation()
	if err != nil {
		return nil, err
	}
	server := air.NewServer(air.Config{Channel: channel, Latency: air.DefaultLatency, Turnaround: air.DefaultTurnaround})
	for range stations {
		station, err := server.Join(air.StationConfig{Send: c.airTuning(), Receive: c.airTuning()})
		if err != nil {
			return opened, err
		}
		opened = append(opened, station)
	}
	return opened, nil
}
