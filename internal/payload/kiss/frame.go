// Package kiss is a KISS TNC on TCP, as described by Chepponis and Karn in
// "The KISS TNC: A simple Host-to-TNC communications protocol", with ACKMODE.
//
// A frame is a type byte, with a port in its high half and a command in its low one, and then data.
package kiss

const (
	frameEnd, escape            = 0xc0, 0xdb
	escapedEnd, escapedEscape   = 0xdc, 0xdd
	commandMask                 = 0x0f
	commandData, commandAckMode = 0x00, 0x0c
	// tagSize is the number of bytes that ACKMODE puts before the data.
	tagSize = 2
)

func appendFrame(dst, frame []byte) []byte {
	dst = append(dst, frameEnd)
	for _, b := range frame {
		switch b {
		case frameEnd:
			dst = append(dst, escape, escapedEnd)
		case escape:
			dst = append(dst, escape, escapedEscape)
		default:
			dst = append(dst, b)
		}
	}
	return append(dst, frameEnd)
}

// fault is why a frame was dropped.
type fault string

const (
	tooLong   fault = "it is too long"
	badEscape fault = "it has an escape that KISS does not know"
)

// decoder finds the frames in a stream. It ignores what precedes the first
// delimiter, where programs type the commands that put a real TNC into KISS mode.
type decoder struct {
	limit            int
	frame            []byte
	started, escaped bool
	fault            fault
}

// add takes a byte. At the end of a frame it returns that, valid until the next call, or its fault.
func (d *decoder) add(b byte) (frame []byte, f fault) {
	switch {
	case b == frameEnd:
		return d.finish()
	case !d.started || d.fault != "":
	case d.escaped && b == escapedEnd:
		d.store(frameEnd)
	case d.escaped && b == escapedEscape:
		d.store(escape)
	case d.escaped:
		d.fault = badEscape
	case b == escape:
		d.escaped = true
	default:
		d.store(b)
	}
	return nil, ""
}

func (d *decoder) store(b byte) {
	if d.escaped = false; len(d.frame) == d.limit {
		d.fault = tooLong
		return
	}
	d.frame = append(d.frame, b)
}

func (d *decoder) finish() (frame []byte, f fault) {
	if frame, f = d.frame, d.fault; d.escaped {
		f = badEscape
	}
	*d = decoder{limit: d.limit, frame: d.frame[:0], started: true}
	if f != "" {
		return nil, f
	}
	return frame, ""
}
