package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/ofdmlink/ofdmlink/internal/observe/status"
)

// stations has a series for each named station that the receiver keeps, which bounds their number.
type stations struct {
	prefix   string
	snapshot func() status.Reception
}

// Describe describes nothing, which leaves the names to Collect.
func (stations) Describe(chan<- *prometheus.Desc) {}

func (c stations) Collect(out chan<- prometheus.Metric) {
	r := c.snapshot()
	for _, s := range r.Stations {
		for _, m := range []metric{
			{"packets_total", float64(s.Packets), "Packets of a station that arrived."},
			{"payload_bytes_total", float64(s.Bytes), "Bytes in those packets."},
			{"crc_failures_total", float64(s.CRCFailures), "Payloads of a station that failed their CRC."},
			{"missing_packets_total", float64(s.Missing), "Packets of a station that are known to be lost."},
			{"restarts_total", float64(s.Restarts), "Times that a station began to count anew."},
			{"files_saved_total", float64(s.FilesSaved), "Files of a station that were checked and saved."},
			{"files_lost_total", float64(s.FilesLost), "Files of a station that were not saved."},
			{"snr_db", status.Finite(s.SNR), "Signal-to-noise ratio of a station's latest frame."},
			{"cfo_hertz", status.Finite(s.CFO), "Carrier offset of a station's latest frame."},
			{"silence_seconds", r.Silence(s), "Time since a station's latest frame."},
		} {
			out <- m.sample(c.prefix, prometheus.Labels{"station": s.Name})
		}
	}
}
