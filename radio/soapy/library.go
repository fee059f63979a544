package soapy

import (
	"cmp"
	"runtime"
	"strings"
	"structs"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/radio"
	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
)

// way is SoapySDR's number for a direction.
type way int32

const (
	tx way = 0
	rx way = 1
)

func (w way) other() way     { return 1 - w }
func (w way) prefix() string { return [...]string{tx: "tx:", rx: "rx:"}[w] }
func (w way) String() string { return [...]string{tx: "transmit", rx: "receive"}[w] }

// The flags and errors of a stream.
const (
	endBurst = 2
	hasTime  = 4

	errTimeout    = -1
	errCorruption = -3
	errOverflow   = -4
	errUnderflow  = -7
)

type (
	// handle is a SoapySDRDevice pointer, and streamHandle a SoapySDRStream pointer.
	handle       uintptr
	streamHandle uintptr
)

// kwargs is SoapySDRKwargs.
type kwargs struct {
	_            structs.HostLayout
	size         uint
	keys, values **byte
}

// argInfo is SoapySDRArgInfo.
type argInfo struct {
	_   structs.HostLayout
	key *byte
	_   [4]*byte
	_   int32
	_   span
	_   [unsafe.Sizeof(uintptr(0)) % 8]byte // 32-bit ARM rounds the size up to a multiple of 8
	_   [3]uintptr
}

// library is SoapySDR's C interface. A C long is passed as an int, which fills its slot on every system.
type library struct {
	abi         func() string
	lastStatus  func() int32
	lastError   func() string
	errorName   func(int32) string
	setLogger   func(uintptr)
	loadModules func()
	listModules func(*uint) **byte

	free         func(unsafe.Pointer)
	freeStrings  func(***byte, uint)
	freeKwargs   func(*kwargs)
	freeList     func(*kwargs, uint)
	freeArgInfos func(*argInfo, uint)
	setKwarg     func(args *kwargs, key, value string) int32

	enumerate func(args string, count *uint) *kwargs
	make      func(args string) handle
	unmake    func(handle) int32
	channels  func(handle, way) uint

	fullDuplex, hasGainMode, hasCorrection        func(handle, way, uint) bool
	rates, frequencies, bandwidths                func(handle, way, uint, *uint) *span
	antennas, elements                            func(handle, way, uint, *uint) **byte
	rate, gain                                    func(handle, way, uint) float64
	setRate, setBandwidth, setGain, setCorrection func(handle, way, uint, float64) int32

	setFrequency func(handle, way, uint, float64, *kwargs) int32
	setAntenna   func(handle, way, uint, string) int32
	setGainMode  func(handle, way, uint, bool) int32
	setElement   func(handle, way, uint, string, float64) int32
	settings     func(handle, *uint) *argInfo
	writeSetting func(dev handle, key, value string) int32

	setupStream func(dev handle, w way, format string, channels *uint, count uint, args *kwargs) streamHandle
	closeStream func(handle, streamHandle) int32
	mtu         func(handle, streamHandle) uint
	activate    func(dev handle, s streamHandle, flags int32, timeNs int64, count uint) int32
	deactivate  func(dev handle, s streamHandle, flags int32, timeNs int64) int32
	read        func(dev handle, s streamHandle, buffers **complex64, count uint, flags *int32, timeNs *int64, timeoutUs int) int32
	write       func(dev handle, s streamHandle, buffers **complex64, count uint, flags *int32, timeNs int64, timeoutUs int) int32
	acquire     func(dev handle, s streamHandle, slot *uint, buffers **byte, flags *int32, timeNs *int64, timeoutUs int) int32
	release     func(dev handle, s streamHandle, slot uint)
	readStatus  func(dev handle, s streamHandle, channels *uint, flags *int32, timeNs *int64, timeoutUs int) int32

	// These return structs, and are nil on the processors where purego cannot take one.
	gainRange    func(handle, way, uint) span
	elementRange func(handle, way, uint, string) span
	loaderResult func(path string) kwargs
}

var libSoapySDR = dynlib.Library{Name: "SoapySDR", Versions: []string{"0.8"}, Debian: "libsoapysdr0.8", Homebrew: "soapysdr"}

var load = sync.OnceValues(func() (*library, error) {
	l := new(library)
	err := libSoapySDR.Load(l.functions())
	if err == nil && (runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64") {
		err = libSoapySDR.Load(map[string]any{
			"SoapySDRDevice_getGainRange":        &l.gainRange,
			"SoapySDRDevice_getGainElementRange": &l.elementRange,
			"SoapySDR_getLoaderResult":           &l.loaderResult,
		})
	}
	if err != nil {
		return nil, err
	}
	if abi := l.abi(); abi != "0.8" && !strings.HasPrefix(abi, "0.8-") {
		return nil, errkind.Errorf(radio.ErrNoLibrary, "this SoapySDR has interface %s: install one of version 0.8", abi)
	}
	l.setLogger(purego.NewCallback(onLog))
	l.loadModules()
	return l, nil
})

func (l *library) functions() map[string]any {
	return map[string]any{
		"SoapySDR_getABIVersion":                &l.abi,
		"SoapySDR_errToStr":                     &l.errorName,
		"SoapySDR_registerLogHandler":           &l.setLogger,
		"SoapySDR_loadModules":                  &l.loadModules,
		"SoapySDR_listModules":                  &l.listModules,
		"SoapySDR_free":                         &l.free,
		"SoapySDRStrings_clear":                 &l.freeStrings,
		"SoapySDRKwargs_clear":                  &l.freeKwargs,
		"SoapySDRKwargs_set":                    &l.setKwarg,
		"SoapySDRKwargsList_clear":              &l.freeList,
		"SoapySDRArgInfoList_clear":             &l.freeArgInfos,
		"SoapySDRDevice_lastStatus":             &l.lastStatus,
		"SoapySDRDevice_lastError":              &l.lastError,
		"SoapySDRDevice_enumerateStrArgs":       &l.enumerate,
		"SoapySDRDevice_makeStrArgs":            &l.make,
		"SoapySDRDevice_unmake":                 &l.unmake,
		"SoapySDRDevice_getNumChannels":         &l.channels,
		"SoapySDRDevice_getFullDuplex":          &l.fullDuplex,
		"SoapySDRDevice_hasGainMode":            &l.hasGainMode,
		"SoapySDRDevice_hasFrequencyCorrection": &l.hasCorrection,
		"SoapySDRDevice_getSampleRateRange":     &l.rates,
		"SoapySDRDevice_getFrequencyRange":      &l.frequencies,
		"SoapySDRDevice_getBandwidthRange":      &l.bandwidths,
		"SoapySDRDevice_listAntennas":           &l.antennas,
		"SoapySDRDevice_listGains":              &l.elements,
		"SoapySDRDevice_getSampleRate":          &l.rate,
		"SoapySDRDevice_getGain":                &l.gain,
		"SoapySDRDevice_setSampleRate":          &l.setRate,
		"SoapySDRDevice_setBandwidth":           &l.setBandwidth,
		"SoapySDRDevice_setGain":                &l.setGain,
		"SoapySDRDevice_setFrequencyCorrection": &l.setCorrection,
		"SoapySDRDevice_setFrequency":           &l.setFrequency,
		"SoapySDRDevice_setAntenna":             &l.setAntenna,
		"SoapySDRDevice_setGainMode":            &l.setGainMode,
		"SoapySDRDevice_setGainElement":         &l.setElement,
		"SoapySDRDevice_getSettingInfo":         &l.settings,
		"SoapySDRDevice_writeSetting":           &l.writeSetting,
		"SoapySDRDevice_setupStream":            &l.setupStream,
		"SoapySDRDevice_closeStream":            &l.closeStream,
		"SoapySDRDevice_getStreamMTU":           &l.mtu,
		"SoapySDRDevice_activateStream":         &l.activate,
		"SoapySDRDevice_deactivateStream":       &l.deactivate,
		"SoapySDRDevice_readStream":             &l.read,
		"SoapySDRDevice_acquireReadBuffer":      &l.acquire,
		"SoapySDRDevice_releaseReadBuffer":      &l.release,
		"SoapySDRDevice_writeStream":            &l.write,
		"SoapySDRDevice_readStreamStatus":       &l.readStatus,
	}
}

// try makes a call, and returns why it failed or else "". The cause is kept for each thread until its next call.
func (l *library) try(call func() (code int32)) (cause string) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := call()
	switch {
	case l.lastStatus() != 0:
		return cmp.Or(strings.TrimSpace(l.lastError()), "no cause was given")
	case code != 0:
		return l.errorName(code)
	}
	return ""
}

// takeStrings copies a list of strings that a call returns, and frees it.
func (l *library) takeStrings(call func(count *uint) **byte) (texts []string) {
	var count uint
	list := call(&count)
	if list == nil {
		return nil
	}
	for _, text := range unsafe.Slice(list, count) {
		texts = append(texts, dynlib.GoString(text))
	}
	l.freeStrings(&list, count)
	return texts
}

func (k *kwargs) pairs() (all pairs) {
	values := unsafe.Slice(k.values, k.size)
	for i, key := range unsafe.Slice(k.keys, k.size) {
		all = append(all, pair{dynlib.GoString(key), dynlib.GoString(values[i])})
	}
	return all
}
