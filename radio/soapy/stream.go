package soapy

import (
	"runtime"
	"slices"
	"time"
	"unsafe"

	"github.com/ofdmlink/ofdmlink/dsp/vec"
)

const (
	// callTimeout bounds a read or a write, on the modules that heed it.
	callTimeout = 50 * time.Millisecond
	// The MTU is the most samples that a call should move.
	defaultMTU, mostMTU = 1024, 1 << 20
)

// stream moves CF32 samples in one direction. One goroutine uses it at a time.
type stream struct {
	*device
	handle streamHandle
	mtu    int
	active bool
	// planes hold one MTU for each channel, and pointers are their pinned starts.
	planes   [][]complex64
	pointers []*complex64
	pinner   runtime.Pinner
	flags    int32
	timeNs   int64
}

func (d *direction) openStream(dev *device) (*stream, error) {
	lib, s := dev.lib, &stream{device: dev}
	var arguments kwargs
	defer lib.freeKwargs(&arguments)
	all := d.streamArgs[d.way]
	if d.isRemote() {
		all = slices.Concat(all, remoteStream[d.way])
	}
	for _, kv := range slices.Concat(all, d.stream) {
		lib.setKwarg(&arguments, kv.key, kv.value)
	}
	var numbers []uint
	for _, c := range d.channels(dev) {
		numbers = append(numbers, c.number)
	}
	err := dev.do("set up its stream", func() int32 {
		s.handle = lib.setupStream(dev.dev, d.way, "CF32", &numbers[0], uint(len(numbers)), &arguments)
		return 0
	})
	if err != nil {
		return nil, err
	}
	if s.mtu = int(min(lib.mtu(dev.dev, s.handle), mostMTU)); s.mtu == 0 {
		s.mtu = defaultMTU
	}
	for range numbers {
		plane := make([]complex64, s.mtu)
		s.pinner.Pin(&plane[0])
		s.planes, s.pointers = append(s.planes, plane), append(s.pointers, &plane[0])
	}
	return s, nil
}

func (s *stream) activate() error {
	s.active = true
	return s.do("start", func() int32 { return s.lib.activate(s.dev, s.handle, 0, 0, 0) })
}

func (s *stream) deactivate() {
	if s.active {
		s.active = false
		s.lib.deactivate(s.dev, s.handle, 0, 0)
	}
}

func (s *stream) close() {
	if s != nil {
		s.deactivate()
		s.lib.closeStream(s.dev, s.handle)
		s.pinner.Unpin()
	}
}

// read fills the planes.
func (s *stream) read() int {
	s.flags = 0
	return int(s.lib.read(s.dev, s.handle, &s.pointers[0], uint(s.mtu), &s.flags, &s.timeNs, int(callTimeout.Microseconds())))
}

// readHackRF is read for SoapyHackRF, which puts a transfer in the wrong place if it arrives while a reader
// holds a buffer. So the buffer is given back before it is converted: the ring comes round to it last.
func (s *stream) readHackRF() int {
	var slot uint
	var buffer *byte
	s.flags = 0
	n := int(s.lib.acquire(s.dev, s.handle, &slot, &buffer, &s.flags, &s.timeNs, int(callTimeout.Microseconds())))
	if n > 0 {
		s.lib.release(s.dev, s.handle, slot)
		n = min(n, s.mtu)
		vec.FromCS8(s.planes[0][:n], unsafe.Slice(buffer, 2*n))
	}
	return n
}

// write offers the first n samples of the planes.
func (s *stream) write(n int, flags int32) int {
	s.flags = flags
	return int(s.lib.write(s.dev, s.handle, &s.pointers[0], uint(n), &s.flags, 0, int(callTimeout.Microseconds())))
}

// status returns the next event of a sending stream, without waiting.
func (s *stream) status() int {
	return int(s.lib.readStatus(s.dev, s.handle, new(uint), &s.flags, &s.timeNs, 0))
}
