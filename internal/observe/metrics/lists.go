package metrics

import (
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/radio"
)

func reception(r status.Reception) []metric {
	return append(device(r.Radio), []metric{
		{"samples_total", float64(r.Samples), "Samples taken from the radio."},
		{"overruns_total", float64(r.Overruns), "Times that samples were lost, in the radio or to a full ring."},
		{"lost_samples_total", float64(r.LostSamples), "Samples lost in overruns, as far as known."},
		{"invalid_samples_total", float64(r.InvalidSamples), "Samples that were not finite or were huge, and were blanked."},
		{"slips_total", float64(r.Slips), "Times that an 8-bit stream lost or gained a byte, and I and Q were paired again."},
		{"ring_fill_ratio", r.RingFill, "Share of the ring buffer that waits to be searched."},
		{"level_dbfs", r.Level, "Recent input power in dB of full scale."},
		{"clipping_ratio", r.Clipping, "Recent share of 256-sample runs that reach full scale."},
		{"interference_ratio", r.Interference, "Recent share of the input's power that was cut out as interference."},
		{"interference_offset_hertz", r.InterferenceOffset, "Where that interference was strongest."},

		{"detections_total", float64(r.Detections), "Preambles found."},
		{"header_failures_total", float64(r.HeaderFailures), "Headers that could not be read."},
		{"foreign_frames_total", float64(r.Foreign), "Frames of another profile or air-format version."},
		{"hurried_frames_total", float64(r.Hurried), "Frames that got fewer iterations for lack of time."},
		{"dropped_frames_total", float64(r.Dropped), "Frames dropped whole for lack of time."},
		{"inverted_frames_total", float64(r.Inverted), "Frames with a mirrored spectrum."},
		{"frames_total", float64(r.Frames), "Frames decoded, whatever the outcome."},
		{"crc_failures_total", float64(r.CRCFailures), "Payloads that failed their CRC."},
		{"interfered_frames_total", float64(r.Interfered), "Frames with interference of at least a tenth of their power."},
		{"interfered_failures_total", float64(r.InterferedFailures), "Frames with such interference that failed their CRC."},
		{"packets_total", float64(r.Packets), "Packets that passed their CRC."},
		{"payload_bytes_total", float64(r.Bytes), "Bytes in the packets that passed their CRC."},
		{"missing_packets_total", float64(r.Missing), "Packets known to be lost: failed, dropped or never seen."},
		{"restarts_total", float64(r.Restarts), "Times that the transmitter began to count anew."},
		{"transmitter_switches_total", float64(r.Switches), "Times that packets without a name seemed to come from a second transmitter."},
		{"forged_frames_total", float64(r.Forged), "Frames rejected as altered or sent with another key."},
		{"replayed_frames_total", float64(r.Replayed), "Frames rejected as heard before."},
		{"unprotected_frames_total", float64(r.Unprotected), "Frames rejected as sent without a key."},
		{"encrypted_frames_total", float64(r.Encrypted), "Encrypted frames that a receiver without a key could not read."},
		{"ignored_frames_total", float64(r.Ignored), "Frames of stations that --from leaves out."},
		{"identifications_total", float64(r.Identifications), "Bursts with a station's name and no packet."},
		{"link_frames_total", float64(r.LinkFrames), "Frames of a two-way link, which are not delivered."},
		{"stations", float64(len(r.Stations)), "Named stations that are kept apart."},
		{"extra_packets_total", float64(r.ExtraPackets), "Packets of extra streams that passed their CRC."},
		{"extra_failures_total", float64(r.ExtraFailures), "Packets of extra streams that failed their CRC."},

		{"snr_db", r.Recent.SNR, "Signal-to-noise ratio of recent frames."},
		{"cfo_hertz", r.Recent.CFO, "Carrier offset of recent frames."},
		{"clock_offset_ppm", r.Recent.ClockPPM, "Sample-clock offset of recent frames."},
		{"pattern_bytes_total", float64(r.Pattern.Bits / 8), "Bytes of the test pattern that were compared."},
		{"pattern_bit_errors_total", float64(r.Pattern.BitErrors), "Wrong bits in those bytes."},

		{"output_packets_total", float64(r.Outputs.Written), "Packets written to the outputs."},
		{"output_dropped_total", float64(r.Outputs.Dropped), "Packets dropped because an output did not take them."},
		{"output_queue_packets", float64(r.Outputs.Queued), "Packets that wait for an output."},
		{"json_dropped_total", float64(r.Lines.Dropped), "JSON lines dropped because their output did not take them."},
		{"record_dropped_samples_total", float64(r.Unrecorded), "Samples left out of the recording because the disk was too slow."},
		{"files_saved_total", float64(r.Files.Saved), "Files checked and saved."},
		{"files_lost_total", float64(r.FilesLost()), "Files that were incomplete, refused or could not be written."},
		{"files_unfinished", float64(r.Files.Unfinished), "Files that wait for packets."},
		{"repaired_packets_total", float64(r.Files.Repaired), "Lost packets of saved files that repair packets replaced."},
	}...)
}

func transmission(t status.Transmission) []metric {
	return append(device(t.Radio), []metric{
		{"datagrams_total", float64(t.Input.Datagrams), "Datagrams that came to the input."},
		{"oversize_datagrams_total", float64(t.Input.Oversize), "Datagrams refused for their size."},
		{"dropped_datagrams_total", float64(t.Input.Dropped), "Datagrams that were empty, found the queue full or waited too long."},
		{"queue_datagrams", float64(t.Input.Queued), "Datagrams that wait to be sent."},
		{"queue_seconds", t.Input.Backlog.Seconds(), "How long the oldest datagram in the queue has waited."},
		{"packets_total", float64(t.Packets), "Packets sent."},
		{"bursts_total", float64(t.Bursts), "Bursts sent, each with any number of packets."},
		{"payload_bytes_total", float64(t.Bytes), "Bytes in the packets sent."},
		{"samples_total", float64(t.Samples), "Samples given to the radio, gaps included."},
		{"air_seconds_total", t.AirTime.Seconds(), "Time on air."},
		{"clipped_total", float64(t.Clipped), "Components of samples that were saturated."},
		{"underruns_total", float64(t.Radio.Underruns), "Times that the radio ran dry while it had a signal to send."},
	}...)
}

func device(s radio.Status) []metric {
	connected := 0.0
	if s.Connected {
		connected = 1
	}
	return []metric{
		{"radio_connected", connected, "0 while the radio is being reopened, and otherwise 1."},
		{"reconnects_total", float64(s.Reconnects), "Times that the radio came back after a loss."},
		{"gain_db", s.Gain, "Present gain of the radio."},
	}
}
