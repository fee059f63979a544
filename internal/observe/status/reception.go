package status

import (
	"cmp"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"github.com/ofdmlink/ofdmlink/internal/payload/port"
	"github.com/ofdmlink/ofdmlink/internal/payload/transfer"
	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

// Reception is the state of a receiver at one moment.
type Reception struct {
	modem.ReceiverStats
	Tally
	Elapsed time.Duration
	// Rate is the source's, and Total the samples that it holds, or 0 if unknown.
	Rate  float64
	Total int64
	Live  bool
	Radio radio.Status
	// Outputs counts the packets on their way out, and Lines the JSON lines.
	Outputs, Lines port.OutputStats
	// Unrecorded counts the samples that the recording had no time for.
	Unrecorded int64
	Files      transfer.Stats
	// File is the one that is arriving, if any.
	File     transfer.Progress
	Stations []Station
	// CustomFingerprint is that of the receiver's waveform, if it is not a built-in one.
	CustomFingerprint string
	// Cause is the likely one if nothing decodes, and otherwise empty.
	Cause string
}

// Tally is what the frames add to the modem's own counts.
type Tally struct {
	// Recent follows the last few frames, and Mean covers them all.
	Recent, Mean Signal
	// MCS and AirFormat are those of the last frame.
	MCS       string
	AirFormat int
	// Neighbour is that of the last frame that had one.
	Neighbour  Neighbour
	LinkFrames int64
	Inverted   int64
	// ExtraPackets and ExtraFailures count the extra streams' parts that passed and failed their CRC.
	ExtraPackets, ExtraFailures int64
	Pattern                     Pattern
	frames                      int64
}

// Signal is what was measured on frames.
type Signal struct{ SNR, CFO, ClockPPM float64 }

// Pattern counts the test pattern's errors, in all frames whose header was read.
type Pattern struct {
	Bits, BitErrors int64
	// Wrong counts the packets that passed their CRC and yet differ from the pattern.
	Wrong int64
}

// Add takes in a frame, except for its test pattern.
func (t *Tally) Add(f *modem.Frame) {
	const memory = 16 // frames
	if f.Index > 0 {  // its burst has been measured
		return
	}
	t.frames++
	t.Recent.approach(f, 1/float64(min(t.frames, memory)))
	t.Mean.approach(f, 1/float64(t.frames))
	t.Neighbour.add(f)
	t.MCS, t.AirFormat = f.MCS, f.AirFormat
	if f.Kind == modem.KindLink {
		t.LinkFrames++
	}
	if f.Inverted {
		t.Inverted++
	}
	for _, s := range f.Extra {
		if !s.OK && f.Rejected == modem.NotRejected {
			t.ExtraFailures++
		} else if len(s.Data) > 0 {
			t.ExtraPackets++
		}
	}
}

func (s *Signal) approach(f *modem.Frame, weight float64) {
	s.SNR += weight * (Finite(f.SNR) - s.SNR)
	s.CFO += weight * (Finite(f.CFO) - s.CFO)
	s.ClockPPM += weight * (Finite(f.ClockPPM) - s.ClockPPM)
}

// PacketErrorRate is the share of the packets known to be sent that did not arrive.
func (r Reception) PacketErrorRate() float64 {
	return ratio(float64(r.Missing), float64(r.Missing+r.Packets))
}

func (r Reception) bitErrorRate() float64 {
	return ratio(float64(r.Pattern.BitErrors), float64(r.Pattern.Bits))
}

// throughput is the payload since an earlier moment, in bits per second of signal.
func (r Reception) throughput(since Reception) float64 {
	samples := r.Samples + r.LostSamples - since.Samples - since.LostSamples
	return ratio(8*float64(r.Bytes-since.Bytes)*r.Rate, float64(samples))
}

// Hint returns Cause.
func (r Reception) Hint() string { return r.Cause }

func (r Reception) line(since Reception) []string {
	parts := []string{clock(r.Elapsed)}
	if r.Total > 0 {
		parts = []string{bar(r.Samples, r.Total)}
	}
	if !r.Radio.Connected {
		return append(parts, "waiting for the radio", count(r.Packets, "packet"))
	}
	if r.Frames == 0 {
		return append(parts, "listening", fmt.Sprintf("level %.0f dBFS", r.Level), count(r.Detections, "preamble"))
	}
	parts = append(append(parts, fileParts(r.File)...),
		count(r.Packets, "packet"), percent(r.PacketErrorRate())+" lost", fmt.Sprintf("SNR %.1f dB", r.Recent.SNR),
		"offset "+hertz(r.Recent.CFO), bitRate(r.throughput(since)))
	if r.Neighbour.Recent() {
		parts = append(parts, "interference "+r.Neighbour.String())
	}
	if r.Rejected() > 0 {
		parts = append(parts, fmt.Sprintf("%d rejected", r.Rejected()))
	}
	if r.Outputs.Dropped > 0 {
		parts = append(parts, fmt.Sprintf("%d dropped", r.Outputs.Dropped))
	}
	if r.Pattern.Bits > 0 {
		parts = append(parts, fmt.Sprintf("BER %.2g", r.bitErrorRate()))
	}
	return append(parts, fmt.Sprintf("clock %+.1f ppm", r.Recent.ClockPPM), r.MCS)
}

func (r Reception) fields(e *zerolog.Event, since Reception, final bool) {
	signal := r.Recent
	if final {
		signal = r.Mean
	}
	e.Float64("seconds", round(r.Elapsed.Seconds(), 2)).
		Int64("samples", r.Samples).Float64("level_dbfs", round(r.Level, 1)).Float64("clipping", round(r.Clipping, 4)).
		Int64("detections", r.Detections).Int64("headers", r.Detections-r.HeaderFailures).
		Int64("packets", r.Packets).Int64("bytes", r.Bytes).Int64("crc_failures", r.CRCFailures).Int64("missing", r.Missing).
		Float64("packet_error_rate", round(r.PacketErrorRate(), 6)).Float64("throughput_bps", round(r.throughput(since), 0))
	if r.Frames > 0 {
		e.Float64("snr_db", round(signal.SNR, 1)).Float64("cfo_hz", round(signal.CFO, 0)).Float64("clock_ppm", round(signal.ClockPPM, 1))
	}
	e.Float64("interference_share", round(r.Interference, 4))
	if n := r.Neighbour; n.Recent() || n.Heard && final {
		e.Float64("interference_db", round(n.Level, 1)).Float64("interference_offset_hz", round(n.Offset, 0))
	}
	if r.Pattern.Bits > 0 {
		e.Int64("bits", r.Pattern.Bits).Int64("bit_errors", r.Pattern.BitErrors).Float64("bit_error_rate", r.bitErrorRate())
	}
	if len(r.Stations) > 0 {
		e.Str("stations", r.stationNames())
	}
	addFile(e, r.File, final)
	addCounts(e, r.others(), final)
	if cause := cmp.Or(r.Cause, r.lossCause()); cause != "" && final {
		e.Str("hint", cause)
	}
}

func (r Reception) others() []Counter {
	return append([]Counter{
		{"header_failures", "unreadable headers", r.HeaderFailures, true},
		{"overruns", "overruns", r.Overruns, true},
		{"lost_samples", "samples lost", r.LostSamples, true},
		{"invalid_samples", "invalid samples", r.InvalidSamples, true},
		{"slips", "slips of I against Q", r.Slips, true},
		{"foreign_frames", "frames of another profile", r.Foreign, true},
		{"interfered_frames", "frames with interference", r.Interfered, false},
		{"interfered_failures", "failures with interference", r.InterferedFailures, true},
		{"hurried_frames", "frames hurried", r.Hurried, true},
		{"dropped_frames", "frames dropped for lack of time", r.Dropped, true},
		{"restarts", "transmitter restarts", r.Restarts, false},
	}, r.Counters()...)
}

// Counters lists the counts that the modem does not keep.
func (r Reception) Counters() []Counter {
	return []Counter{
		{"reconnects", "radio reconnects", r.Radio.Reconnects, true},
		{"inverted_frames", "frames with a mirrored spectrum", r.Inverted, false},
		{"forged_frames", "frames forged or of another key", r.Forged, true},
		{"replayed_frames", "frames replayed", r.Replayed, true},
		{"unprotected_frames", "frames rejected for having no key", r.Unprotected, true},
		{"encrypted_frames", "encrypted frames", r.Encrypted, true},
		{"ignored_frames", "frames of other stations", r.Ignored, false},
		{"identifications", "identifications", r.Identifications, false},
		{"link_frames", "frames of a two-way link", r.LinkFrames, false},
		{"transmitter_switches", "switches between transmitters without names", r.Switches, true},
		{"extra_packets", "packets in extra streams", r.ExtraPackets, false},
		{"extra_failures", "failures in extra streams", r.ExtraFailures, true},
		{"wrong_packets", "packets that differ from the pattern", r.Pattern.Wrong, true},
		{"output_dropped", "packets dropped at the output", r.Outputs.Dropped, true},
		{"json_dropped", "JSON lines dropped", r.Lines.Dropped, true},
		{"record_dropped", "samples left out of the recording", r.Unrecorded, true},
		{"files_saved", "files saved", r.Files.Saved, false},
		{"files_repeated", "files that were saved already", r.Files.Repeated, false},
		{"files_lost", "files not saved", r.FilesLost(), true},
		{"repaired_packets", "packets repaired", r.Files.Repaired, false},
	}
}

// FilesLost counts the files that were heard of and are not in the folder.
func (r Reception) FilesLost() int64 { return r.Files.Incomplete + r.Files.Refused + r.Files.Failed }

func (r Reception) rows() []row {
	rows := []row{
		{"Samples", fmt.Sprintf("%d (%.2f s), level %.1f dBFS, %s clipping", r.Samples, ratio(float64(r.Samples), r.Rate), r.Level, percent(r.Clipping))},
		{"Detections", fmt.Sprint(r.Detections)},
		{"Headers", fmt.Sprint(r.Detections - r.HeaderFailures)},
		{"Payloads", fmt.Sprintf("%d good, %d failed their CRC, %d missing in all", r.Packets, r.CRCFailures, r.Missing)},
	}
	if r.Frames > 0 {
		errors := percent(r.PacketErrorRate()) + " of packets"
		if r.Pattern.Bits > 0 {
			errors += fmt.Sprintf(", %.2g of bits (%d in %d)", r.bitErrorRate(), r.Pattern.BitErrors, r.Pattern.Bits)
		}
		rows = append(rows,
			row{"Error rate", errors},
			row{"Signal", fmt.Sprintf("SNR %.1f dB, offset %s, clock %+.1f ppm, %s", r.Mean.SNR, hertz(r.Mean.CFO), r.Mean.ClockPPM, r.MCS)},
			row{"Interference", r.Neighbour.String()},
			row{"Throughput", fmt.Sprintf("%s, %d bytes", bitRate(r.throughput(Reception{})), r.Bytes)})
	}
	return append(append(rows, r.stationRows()...), row{"Also", listCounts(r.others())}, row{"Likely cause", cmp.Or(r.Cause, r.lossCause())})
}
