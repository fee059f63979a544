package hackrf

import (
	"cmp"
	"fmt"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
)

const (
	hackrfTrue = 1
	hackrfBusy = -6
)

// handle is a hackrf_device pointer.
type handle uintptr

// transfer is hackrf_transfer.
type transfer struct {
	_                         handle
	buffer                    *byte
	bufferLength, validLength int32
	rxContext, txContext      uintptr
}

// deviceList is the start of hackrf_device_list_t.
type deviceList struct {
	serials **byte
	boards  *int32
	_       *int32
	count   int32
}

// m0State is hackrf_m0_state.
type m0State struct {
	_          [4]uint32
	shortfalls uint32
	_          [5]uint32
}

type library struct {
	initMu    sync.Mutex
	init      func() int32
	errorName func(code int32) string
	boardName func(id int32) string
	list      func() *deviceList
	freeList  func(*deviceList)
	open      func(list *deviceList, index int32, dev *handle) int32

	setRate                              func(handle, float64) int32
	setFrequency                         func(handle, uint64) int32
	setFilter, setLNA, setVGA, setTXGain func(handle, uint32) int32
	readBoard                            func(handle, *board) int32
	setAmp, setBiasTee                   func(handle, bool) int32

	startRX, startTX                   func(dev handle, callback, context uintptr) int32
	stopRX, stopTX, isStreaming, close func(handle) int32
	// state is nil in libraries older than 2022.
	state    func(handle, *m0State) int32
	callback uintptr
}

var (
	links     dynlib.Handles[link]
	libhackrf = dynlib.Library{Name: "hackrf", Versions: []string{"0"}, Debian: "libhackrf0", Homebrew: "hackrf"}
)

var load = sync.OnceValues(func() (*library, error) {
	l := &library{callback: purego.NewCallback(onTransfer)}
	_ = libhackrf.Load(map[string]any{"hackrf_get_m0_state": &l.state}) // optional
	return l, libhackrf.Load(map[string]any{
		"hackrf_init":                          &l.init,
		"hackrf_error_name":                    &l.errorName,
		"hackrf_usb_board_id_name":             &l.boardName,
		"hackrf_device_list":                   &l.list,
		"hackrf_device_list_free":              &l.freeList,
		"hackrf_device_list_open":              &l.open,
		"hackrf_board_id_read":                 &l.readBoard,
		"hackrf_set_sample_rate":               &l.setRate,
		"hackrf_set_freq":                      &l.setFrequency,
		"hackrf_set_baseband_filter_bandwidth": &l.setFilter,
		"hackrf_set_lna_gain":                  &l.setLNA,
		"hackrf_set_vga_gain":                  &l.setVGA,
		"hackrf_set_txvga_gain":                &l.setTXGain,
		"hackrf_set_amp_enable":                &l.setAmp,
		"hackrf_set_antenna_enable":            &l.setBiasTee,
		"hackrf_start_rx":                      &l.startRX,
		"hackrf_start_tx":                      &l.startTX,
		"hackrf_stop_rx":                       &l.stopRX,
		"hackrf_stop_tx":                       &l.stopTX,
		"hackrf_is_streaming":                  &l.isStreaming,
		"hackrf_close":                         &l.close,
	})
})

// onTransfer runs under the library's lock, so it must not block or call the library.
// The library keeps a context after its stream has stopped, so only the link knows the direction.
func onTransfer(t *transfer) uintptr {
	l := links.Get(cmp.Or(t.rxContext, t.txContext))
	switch {
	case l == nil:
		return 1 // ends the stream
	case l.sending.Load():
		t.validLength = int32(l.transmit(unsafe.Slice(t.buffer, t.bufferLength)))
	default:
		l.feed.Deliver(unsafe.Slice(t.buffer, t.validLength&^1))
	}
	return 0
}

func (l *library) failure(action string, code int32) error {
	if code == 0 {
		return nil
	}
	return fmt.Errorf("%s could not %s: %s", name, action, l.errorName(code))
}
