package dashboard

import (
	"time"

	"github.com/ofdmlink/ofdmlink/internal/base/version"
	"github.com/ofdmlink/ofdmlink/modem"
)

// state is the answer to a poll. It is private to the page in web/.
type state struct {
	Command string  `json:"command"`
	Radio   string  `json:"radio"`
	Profile string  `json:"profile"`
	Version string  `json:"version"`
	Run     string  `json:"run"`    // a change means a restart
	Uptime  float64 `json:"uptime"` // seconds
	Hint    string  `json:"hint"`
	// Finished means that there is a recording to step through.
	Finished bool `json:"finished"`
	// History has the marks after the time that the poll names.
	History []mark `json:"history,omitempty"`

	Spectrum    *spectrum         `json:"spectrum"`
	Receiver    *receiverState    `json:"receiver"`
	Transmitter *transmitterState `json:"transmitter"`
	Link        *linkState        `json:"link,omitempty"`
	Counters    []Counter         `json:"counters"`
	Stations    []Station         `json:"stations"`
}

type receiverState struct {
	Packets  int64       `json:"packets"`
	Missing  int64       `json:"missing"`
	Bytes    int64       `json:"bytes"`
	Level    float64     `json:"level"`
	Clipping float64     `json:"clipping"`
	Stages   []stage     `json:"stages"`
	Frame    *frameState `json:"frame"`
}

// stage is a step from the radio to delivery, with what was lost on the way to it.
type stage struct {
	Label  string    `json:"label"`
	Value  int64     `json:"value"`
	Losses []Counter `json:"losses"`
}

type transmitterState struct {
	Packets int64   `json:"packets"`
	Bytes   int64   `json:"bytes"`
	Samples int64   `json:"samples"`
	AirTime float64 `json:"airTime"` // seconds
}

func (d *Dashboard) state() state {
	d.mu.Lock()
	receiver, transmitter, link, analyser := d.receiver, d.transmitter, d.link, d.analyser
	d.mu.Unlock()

	s := state{
		Command:  d.config.Command,
		Radio:    d.config.Radio,
		Profile:  d.config.Profile,
		Version:  version.String(),
		Run:      d.run,
		Finished: d.finished.Load(),
		Link:     linkStateOf(link),
		Uptime:   time.Since(d.started).Seconds(),
	}
	if d.config.Hint != nil {
		s.Hint = d.config.Hint()
	}
	if d.config.Counters != nil {
		s.Counters = d.config.Counters()
	}
	if d.config.Stations != nil {
		s.Stations = d.config.Stations()
	}
	if analyser != nil {
		s.Spectrum = analyser.spectrum()
	}
	if receiver != nil {
		r := receiver.Stats()
		s.Receiver = &receiverState{
			Packets: r.Packets, Missing: r.Missing, Bytes: r.Bytes,
			Level: finite(r.Level), Clipping: finite(r.Clipping),
			Stages: stages(r), Frame: d.frames.state(),
		}
	}
	if transmitter != nil {
		t := transmitter.Stats()
		s.Transmitter = &transmitterState{Packets: t.Packets, Bytes: t.Bytes, Samples: t.Samples, AirTime: t.AirTime.Seconds()}
	}
	return s
}

func stages(r modem.ReceiverStats) []stage {
	return []stage{
		{"Samples", r.Samples, []Counter{{"overruns", r.Overruns, true}, {"invalid", r.InvalidSamples, true}}},
		{"Bursts detected", r.Detections, []Counter{{"sender restarts", r.Restarts, false}}},
		{"Headers read", r.Frames + r.Dropped, []Counter{{"unreadable", r.HeaderFailures, true}, {"other profile", r.Foreign, true}}},
		{"Frames decoded", r.Frames, []Counter{{"dropped, no time", r.Dropped, true}, {"hurried", r.Hurried, true}}},
		{"Packets delivered", r.Packets, []Counter{{"failed CRC", r.CRCFailures, true}, {"missing in all", r.Missing, true}}},
	}
}
