package status

import (
	"fmt"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// shownBacklog is the least that the status line shows.
const shownBacklog = 100 * time.Millisecond

// Transmission is the state of a transmitter at one moment.
type Transmission struct {
	modem.TransmitterStats
	Elapsed time.Duration
	Rate    float64
	Radio   radio.Status
	Input   port.InputStats
	// UnsentBytes had been read from a pipe or terminal when the transmitter stopped.
	UnsentBytes int64
	// Done and Total measure the progress through a file. Total is 0 if unknown.
	Done, Total int64
	// File is the one that is being sent, if any.
	File transfer.Progress
	// Clipped counts the components of samples that were saturated.
	Clipped int64
	// Arrived is what the simulated radio's receiver got, or nil on other radios.
	Arrived *Reception
}

// Hint is the likely cause if nothing arrives on the simulated radio, and otherwise empty.
func (t Transmission) Hint() string {
	if t.Arrived == nil || t.Packets == 0 {
		return ""
	}
	return t.Arrived.Cause
}

// seconds is how long the signal has lasted: a file is written faster than that.
func (t Transmission) seconds() float64 {
	return max(t.Elapsed.Seconds(), ratio(float64(t.Samples), t.Rate))
}

func (t Transmission) throughput(since Transmission) float64 {
	return ratio(8*float64(t.Bytes-since.Bytes), t.seconds()-since.seconds())
}

func (t Transmission) line(since Transmission) []string {
	parts := []string{clock(t.Elapsed), count(t.Packets, "packet") + " sent"}
	if t.Total > 0 {
		parts[0] = bar(t.Done, t.Total)
	}
	parts = slices.Insert(parts, 1, fileParts(t.File)...)
	if t.Input.Backlog >= shownBacklog {
		parts = append(parts, fmt.Sprintf("backlog %.1f s (%d)", t.Input.Backlog.Seconds(), t.Input.Queued))
	}
	if !t.Radio.Connected {
		parts = append(parts, "waiting for the radio")
	}
	if a := t.Arrived; a != nil {
		parts = append(parts, fmt.Sprintf("%d arrived", a.Packets), fmt.Sprintf("SNR %.1f dB", a.Recent.SNR))
	}
	parts = append(parts, bitRate(t.throughput(since)))
	if others := listCounts(t.Counters()); others != "" {
		parts = append(parts, others)
	}
	return parts
}

func (t Transmission) fields(e *zerolog.Event, since Transmission, final bool) {
	e.Float64("seconds", round(t.Elapsed.Seconds(), 2)).
		Int64("packets", t.Packets).Int64("bytes", t.Bytes).Int64("samples", t.Samples).
		Float64("air_seconds", round(t.AirTime.Seconds(), 3)).Float64("throughput_bps", round(t.throughput(since), 0))
	if !final && t.Input.Datagrams > 0 {
		e.Int64("backlog_datagrams", t.Input.Queued).Float64("backlog_seconds", round(t.Input.Backlog.Seconds(), 3))
	}
	addFile(e, t.File, final)
	addCounts(e, t.Counters(), final)
	if t.Arrived != nil {
		var earlier Reception
		if since.Arrived != nil {
			earlier = *since.Arrived
		}
		arrived := e.CreateDict()
		t.Arrived.fields(arrived, earlier, final)
		e.Dict("arrived", arrived)
	}
}

// Counters lists the counts that the modem does not keep.
func (t Transmission) Counters() []Counter {
	return []Counter{
		{"oversize", "oversize datagrams", t.Input.Oversize, true},
		{"input_dropped", "datagrams dropped", t.Input.Dropped, true},
		{"input_late", "of those for --max-delay", t.Input.Late, true},
		{"unsent_bytes", "bytes read and not sent", t.UnsentBytes, true},
		{"clipped", "clipped components", t.Clipped, true},
		{"underruns", "underruns", t.Radio.Underruns, true},
		{"reconnects", "radio reconnects", t.Radio.Reconnects, true},
	}
}

func (t Transmission) rows() []row {
	rows := []row{
		{"Sent", fmt.Sprintf("%s, %d bytes, %s", count(t.Packets, "packet"), t.Bytes, bitRate(t.throughput(Transmission{})))},
		{"Files", filesBegun(t.File)},
		{"On air", fmt.Sprintf("%.2f s, %s of the time", t.AirTime.Seconds(), percent(ratio(t.AirTime.Seconds(), t.seconds())))},
		{"Also", listCounts(t.Counters())},
	}
	if t.Arrived != nil && t.Packets > 0 {
		rows = append(rows, t.Arrived.rows()...)
	}
	return rows
}
