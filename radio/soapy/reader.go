package soapy

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/radio/internal/live"
)

const (
	sampleBytes = int(unsafe.Sizeof(complex64(0)))
	// gainLatency allows for the deep buffers of some modules, and for a network.
	gainLatency = 200 * time.Millisecond
)

func asBytes(samples []complex64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(samples))), len(samples)*sampleBytes)
}

func (d *dialer) receiver() live.Receiver {
	supervised := d.supervised()
	if d.receive.isFixed() {
		supervised.Settings.Gain = &d.firstGain
	}
	return live.Receiver{
		Device: supervised, Info: d.receive.info, FirstGain: d.firstGain, Latency: gainLatency,
		Convert: func(dst []complex64, src []byte) { copy(asBytes(dst), src) }, SampleBytes: sampleBytes,
		Dial: func(feed live.Feed) (live.Tuner, error) { return d.dial(feed) },
	}
}

// reader carries samples from the device to the source.
type reader struct {
	link     *link
	stream   *stream
	read     func() int
	mixed    []complex64 // the channels, interleaved
	nextNs   float64     // when the next sample is due by the device's clock, or 0
	stopping atomic.Bool
	reading  sync.WaitGroup
}

func newReader(l *link) (*reader, error) {
	d := l.receive
	if !d.isFixed() {
		l.receiveGain = l.feed.Gain(d.gainSteps(l.dev))
	}
	gain, err := l.configure(d)
	if err != nil {
		return nil, err
	}
	if d.isFixed() {
		l.feed.Gain([]float64{gain})
	}
	s, err := d.openStream(l.dev)
	if err != nil {
		return nil, err
	}
	if d.isHackRF && !d.isRemote() {
		return &reader{link: l, stream: s, read: s.readHackRF}, nil
	}
	return &reader{link: l, stream: s, read: s.read}, nil
}

func (r *reader) start() error {
	if err := r.stream.activate(); err != nil {
		return err
	}
	r.nextNs = 0
	r.stopping.Store(false)
	r.reading.Go(func() {
		for !r.stopping.Load() && r.link.ctx.Err() == nil {
			r.readOnce()
		}
	})
	return nil
}

func (r *reader) stop() {
	r.stopping.Store(true)
	r.reading.Wait()
	r.stream.deactivate()
}

func (r *reader) readOnce() {
	l := r.link
	switch n := r.read(); {
	case n > 0:
		n = min(n, r.stream.mtu)
		if l.receive.silentOverflows && r.jumped(n) {
			r.overflowed()
		}
		l.feed.DeliverPatiently(asBytes(r.interleave(n)))
	case n == errOverflow || n == errCorruption:
		r.nextNs = 0
		r.overflowed()
	case n == errTimeout || n == 0:
		time.Sleep(time.Millisecond) // some modules do not wait
	default:
		l.fail(fmt.Errorf("reading gave %s", l.lib.errorName(int32(n))))
	}
}

// overflowed marks no gap where it would be in the wrong place, and cost a second frame.
func (r *reader) overflowed() {
	r.link.feed.Overrun(1)
	if !r.link.receive.lateOverflows {
		r.link.feed.Interrupt()
	}
}

// jumped reports whether the n samples just read do not follow the last by their timestamp.
func (r *reader) jumped(n int) bool {
	if r.stream.flags&hasTime == 0 {
		return false
	}
	const rounding = 8 // samples
	periodNs, nowNs, dueNs := 1e9/r.link.receive.info.Rate, float64(r.stream.timeNs), r.nextNs
	r.nextNs = nowNs + float64(n)*periodNs
	return dueNs != 0 && math.Abs(nowNs-dueNs) > rounding*periodNs
}

func (r *reader) interleave(n int) []complex64 {
	planes := r.stream.planes
	if len(planes) == 1 {
		return planes[0][:n]
	}
	r.mixed = r.mixed[:0]
	for i := range n {
		for _, plane := range planes {
			r.mixed = append(r.mixed, plane[i])
		}
	}
	return r.mixed
}
