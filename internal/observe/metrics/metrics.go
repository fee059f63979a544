// Package metrics gives the state of a receiver or transmitter to Prometheus.
// Apart from the histograms, nothing is computed until it is scraped.
package metrics

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ofdmlink/ofdmlink/internal/base/version"
	"github.com/ofdmlink/ofdmlink/internal/observe/status"
	"github.com/ofdmlink/ofdmlink/modem"
)

// Metrics is the handler of /metrics.
type Metrics struct {
	http.Handler
	registry               *prometheus.Registry
	iterations, decodeTime prometheus.Histogram
}

// New returns the metrics of the process, to which a receiver's or a transmitter's are added.
func New() *Metrics {
	r := prometheus.NewRegistry()
	r.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "ofdmlink_build_info", Help: "Always 1, with the version as a label.",
			ConstLabels: prometheus.Labels{"version": version.String()},
		}, func() float64 { return 1 }))
	return &Metrics{registry: r, Handler: promhttp.HandlerFor(r, promhttp.HandlerOpts{DisableCompression: true})}
}

// AddReceiver adds a receiver's metrics. Its frames then go to Frame.
func (m *Metrics) AddReceiver(snapshot func() status.Reception) {
	const prefix = "ofdmlink_rx_"
	m.iterations = prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: prefix + "iterations", Help: "Decoder iterations per frame.", Buckets: []float64{1, 2, 3, 4, 6, 8, 12, 16, 24, 32},
	})
	m.decodeTime = prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: prefix + "decode_seconds", Help: "Time to decode a frame.", Buckets: prometheus.ExponentialBuckets(50e-6, 2, 12),
	})
	m.registry.MustRegister(m.iterations, m.decodeTime, collector[status.Reception]{prefix, snapshot, reception}, stations{prefix + "station_", snapshot})
}

// Frame observes a frame.
func (m *Metrics) Frame(f *modem.Frame) {
	m.iterations.Observe(float64(f.Iterations))
	m.decodeTime.Observe(f.DecodeTime.Seconds())
}

// AddTransmitter adds a transmitter's metrics.
func (m *Metrics) AddTransmitter(snapshot func() status.Transmission) {
	m.registry.MustRegister(collector[status.Transmission]{"ofdmlink_tx_", snapshot, transmission})
}

// metric is a counter if its name ends in _total, and otherwise a gauge.
type metric struct {
	name  string
	value float64
	help  string
}

func (m metric) sample(prefix string, labels prometheus.Labels) prometheus.Metric {
	kind := prometheus.GaugeValue
	if strings.HasSuffix(m.name, "_total") {
		kind = prometheus.CounterValue
	}
	return prometheus.MustNewConstMetric(prometheus.NewDesc(prefix+m.name, m.help, nil, labels), kind, m.value)
}

// collector takes all its metrics from one snapshot, so that they agree.
type collector[T any] struct {
	prefix   string
	snapshot func() T
	list     func(T) []metric
}

// Describe describes nothing, which leaves the names to Collect.
func (collector[T]) Describe(chan<- *prometheus.Desc) {}

func (c collector[T]) Collect(out chan<- prometheus.Metric) {
	for _, m := range c.list(c.snapshot()) {
		out <- m.sample(c.prefix, nil)
	}
}
