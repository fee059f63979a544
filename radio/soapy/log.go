package soapy

import (
	"strings"
	"sync"

	"github.com/ofdmlink/ofdmlink/radio/internal/dynlib"
)

// The levels of SoapySDR's log that matter.
const (
	logWarning = 4
	// logStream carries one letter, such as O for an overflow.
	logStream = 9
)

// listeners are the open links. SoapySDR has one log for all devices, and would print it on standard error.
var listeners sync.Map

func onLog(level int32, message *byte) uintptr {
	if level > logWarning && level != logStream {
		return 0 // Windows callbacks must have a result
	}
	text := strings.TrimSpace(dynlib.GoString(message))
	for key := range listeners.Range {
		key.(*link).logged(level, text)
	}
	return 0
}

func (l *link) logged(level int32, text string) {
	switch {
	case level == logStream:
		// The remote module tells of a lost datagram in no other way.
		if text == "S" && l.receive != nil && l.receive.isRemote() {
			l.feed.Overrun(1)
		}
	case l.lastLogged.Swap(text) != text:
		l.either().to().Warnf("SoapySDR: %.300s", text)
	}
}
