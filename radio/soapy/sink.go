package soapy

import (
	"errors"
	"math"
	"os"
	"sync/atomic"
	"time"

	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

const (
	// queuedWrites may wait for the device before a Write has to.
	queuedWrites = 4
	// awayMargin is how long a drain waits for a device that is away.
	awayMargin = 200 * time.Millisecond
	// ceiling is the greatest component to send. HackRF, Pluto and bladeRF wrap around at 1.
	ceiling = 127.0 / 128
)

// job is samples to send, or else a request to end the transmission.
type job struct {
	samples []complex64
	drained chan<- struct{}
	last    bool
}

// sink queues for whichever link is open.
type sink struct {
	info       radio.Info
	supervisor *live.Supervisor
	jobs       chan job
	spare      chan []complex64
	closed     chan struct{}
	close      func() error

	gain      atomic.Uint64 // the bits of a float64
	clipped   atomic.Int64
	underruns live.Faults
	// unsent is true from when a link takes samples until they are known to be out.
	unsent atomic.Bool
}

func newSink(info radio.Info) *sink {
	return &sink{info: info, jobs: make(chan job, queuedWrites), spare: make(chan []complex64, queuedWrites+2), closed: make(chan struct{})}
}

// Info describes the stream.
func (s *sink) Info() radio.Info { return s.info }

// Write queues src, which then goes out without a break. It waits while the queue is full,
// as it is while the device is away. Close, from another goroutine, ends the wait.
func (s *sink) Write(src []complex64) error {
	switch {
	case s.isClosed():
		return os.ErrClosed
	case len(src)%s.info.Channels != 0:
		return errors.New("a write must hold as many samples for each channel")
	case len(src) == 0:
		return nil
	}
	var samples []complex64
	select {
	case samples = <-s.spare:
	default:
	}
	samples = append(samples[:0], src...)
	s.clipped.Add(clamp(samples))
	select {
	case <-s.closed:
		return os.ErrClosed
	case s.jobs <- job{samples: samples}:
		return nil
	}
}

func (s *sink) isClosed() bool {
	select {
	case <-s.closed:
		return true
	default:
		return false
	}
}

// clamp returns the number of components that were beyond full scale. NaN becomes 0.
func clamp(samples []complex64) (clipped int64) {
	limit := func(v float32) float32 {
		if v >= -ceiling && v <= ceiling {
			return v
		}
		if !(v >= -1 && v <= 1) {
			clipped++
		}
		if math.IsNaN(float64(v)) {
			return 0
		}
		return min(max(v, -ceiling), ceiling)
	}
	for i, v := range samples {
		samples[i] = complex(limit(real(v)), limit(imag(v)))
	}
	return clipped
}

func (s *sink) recycle(samples []complex64) {
	select {
	case s.spare <- samples:
	default:
	}
}

// Clipped returns the number of components that did not fit and were saturated.
func (s *sink) Clipped() int64 { return s.clipped.Load() }

// Status returns the device's state and counters.
func (s *sink) Status() radio.Status {
	status := s.supervisor.Status()
	status.Gain, status.Underruns = math.Float64frombits(s.gain.Load()), s.underruns.Count()
	return status
}

// Drain waits until the last sample is on the air. If the device is lost
// meanwhile, the rest is dropped: that is no error, since it is reopened.
func (s *sink) Drain() error {
	if !s.isClosed() {
		s.drain(false)
	}
	return nil
}

// Close waits until the last sample is on the air, and turns the transmitter off.
func (s *sink) Close() error { return s.close() }

func (s *sink) flush() error {
	close(s.closed)
	if !s.drain(true) {
		return errors.New("the SoapySDR device was lost before its last samples were sent")
	}
	return nil
}

// drain reports whether the last samples went out. The supervisor bounds the wait, by giving up a device that stalls.
func (s *sink) drain(last bool) (whole bool) {
	drained := make(chan struct{})
	poll := time.NewTicker(awayMargin)
	defer poll.Stop()
	for jobs := s.jobs; ; {
		select {
		case jobs <- job{drained: drained, last: last}:
			jobs = nil
		case <-drained:
			return !s.unsent.Swap(false)
		case <-poll.C:
			if !s.supervisor.Status().Connected {
				dropped := s.dropJobs()
				return !s.unsent.Swap(false) && !dropped
			}
		}
	}
}

func (s *sink) dropJobs() (hadSamples bool) {
	for {
		select {
		case j := <-s.jobs:
			if hadSamples = hadSamples || j.drained == nil; j.drained != nil {
				close(j.drained)
			}
		default:
			return hadSamples
		}
	}
}
