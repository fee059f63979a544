package soapy

import (
	"time"
)

// module is how one of SoapySDR's modules departs from the others. The zero value suits a well-behaved one.
type module struct {
	// local is what to add to "driver=NAME" for a search that keeps off the network,
	// if isLocal says that there is one.
	local   pairs
	isLocal bool
	// debian is the end of its package's name, after "soapysdr-module-".
	debian string

	receiveOnly bool
	// isHackRF takes the native driver's rate and offset, and has its gain set by element,
	// since a high overall gain would turn the amplifier on.
	isHackRF bool
	// streamArgs are the defaults for each way.
	streamArgs [2]pairs

	// block is how many samples the module holds back until they are all there, if that is not its MTU.
	block int
	// depth is how many blocks lie between a write and the antenna, where stopping would discard them.
	depth int
	// idleUnderflows reports an underflow whenever it has nothing to send.
	idleUnderflows bool
	// failedWrite is a positive result that means failure.
	failedWrite int
	// lateOverflows are reported after the samples that follow the loss.
	lateOverflows bool
	// silentOverflows show only as a jump in the timestamps.
	silentOverflows bool
}

// modules is from the source of each. docs/soapy.md says which were also run.
var modules = map[string]module{
	"airspy":   {isLocal: true, debian: "airspy", receiveOnly: true},
	"airspyhf": {isLocal: true, receiveOnly: true},
	"bladerf":  {isLocal: true, debian: "bladerf", lateOverflows: true},
	"hackrf": {
		isLocal: true, debian: "hackrf", isHackRF: true, idleUnderflows: true,
		// Four blocks wait in the module, four in libhackrf, and part of one in the device.
		streamArgs: [2]pairs{tx: {{"buffers", "4"}}}, block: 131072, depth: 9,
	},
	"lime":     {isLocal: true, debian: "lms7", silentOverflows: true},
	"plutosdr": {failedWrite: 3},
	"remote":   {debian: "remote"},
	"rtlsdr": {
		isLocal: true, debian: "rtlsdr", receiveOnly: true,
		// Blocks of 7 ms in place of 55, and enough of them.
		streamArgs: [2]pairs{rx: {{"bufflen", "32768"}, {"buffers", "64"}, {"asyncBuffs", "32"}}},
	},
	"uhd": {isLocal: true, local: pairs{{"type", "b200"}}, debian: "uhd"},
}

// remoteStream avoids UDP, which loses samples, and a window that would hold seconds of bursts.
var remoteStream = [2]pairs{
	rx: {{"remote:prot", "tcp"}},
	tx: {{"remote:prot", "tcp"}, {"remote:window", "1048576"}},
}

// How long samples may take from a write to the antenna, beyond their own length and a few blocks.
const (
	localDelay  = 20 * time.Millisecond
	remoteDelay = 150 * time.Millisecond
)
