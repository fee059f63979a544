package iqfile

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

const (
	windowBytes  = 4096     // judged as one
	enoughVotes  = 32       // windows with an opinion, after which the rest go unread
	searchLimit  = 64 << 20 // bytes of silence or overload that detection looks past
	vettingLimit = 1 << 20  // the same, where the format is only being checked
)

// tally counts the windows that look like each format.
type tally struct {
	votes [len(detectable)]int
	total int
}

var detectable = [...]Format{CF32, CF64, CS16, CS8, CU8}

// add judges data, which starts at a sample.
func (t *tally) add(data []byte) {
	for ; len(data) >= 64 && t.total < enoughVotes; data = data[min(windowBytes, len(data)):] {
		vote := classify(data[:min(windowBytes, len(data))])
		for i, f := range detectable {
			if f == vote {
				t.votes[i]++
				t.total++
			}
		}
	}
}

// verdict returns the format that nine in ten votes went to, if there is one.
func (t *tally) verdict() Format {
	for i, n := range t.votes {
		if n > 0 && 10*n >= 9*t.total {
			return detectable[i]
		}
	}
	return ""
}

// detect finds the type of the samples in r, or returns the zero Format.
func detect(r io.Reader) (Format, error) {
	var t tally
	buf := make([]byte, enoughVotes*windowBytes)
	for seen := 0; seen < searchLimit && t.total < enoughVotes; seen += len(buf) {
		n, err := io.ReadFull(r, buf)
		t.add(buf[:n])
		if isEnd(err) {
			break
		} else if err != nil {
			return "", err
		}
	}
	return t.verdict(), nil
}

// classify returns the zero Format for a window that is silent, overdriven or not IQ.
func classify(window []byte) Format {
	if f := classifyFloats(window); f != "" {
		return f
	}
	var lanes [4]lane
	for i, b := range window {
		lanes[i%4].add(b)
	}
	all := func(test func(lane) bool, first, step int) bool {
		for i := first; i < len(lanes); i += step {
			if !test(lanes[i]) {
				return false
			}
		}
		return true
	}
	switch {
	case all(lane.aroundZero, 0, 1):
		return CS8
	case all(lane.aroundMiddle, 0, 1):
		return CU8
	case all(lane.aroundZero, 1, 2) && (all(lane.flat, 0, 2) || all(lane.signOnly, 0, 2)),
		all(lane.signOnly, 1, 2) && all(lane.varied, 0, 2):
		return CS16
	}
	return ""
}

// classifyFloats goes by exponents, which cluster in floats and in nothing else.
func classifyFloats(window []byte) Format {
	var likely, judged [2]int
	for i := 8; i+4 <= len(window); i += 4 {
		word := binary.LittleEndian.Uint32(window[i:])
		if word<<1 == 0 || word == binary.LittleEndian.Uint32(window[i-8:]) {
			continue
		}
		judged[i/4%2]++
		if exponent := int(word>>23&0xff) - 127; exponent > -50 && exponent < 32 {
			likely[i/4%2]++
		}
	}
	switch {
	case min(judged[0], judged[1]) < 8 || 10*likely[1] < 9*judged[1]:
		return ""
	case 10*likely[0] >= 9*judged[0]:
		return CF32
	case 10*likely[0] < 6*judged[0]:
		return CF64
	}
	return ""
}

// lane describes every fourth byte by the mean cosine of its value as an angle:
// 1 for small signed numbers, -1 for small unsigned ones, 0 for low-order bytes.
// It leaves out the values that silence and clipping share between types.
type lane struct {
	cosines                     float64
	bytes, used                 int
	signs, middles, upperValues int
}

// clustered lies beyond the -0.40 that a loud steady tone can reach (the least of J0).
const clustered = 0.45

func (l *lane) add(b byte) {
	l.bytes++
	if b >= 128 {
		l.upperValues++
	}
	switch b {
	case 0, 255:
		l.signs++
	case 127, 128, 129:
		l.middles++
	default:
		l.used++
		l.cosines += math.Cos(2 * math.Pi * float64(b) / 256)
	}
}

func (l lane) varied() bool     { return l.used >= 12 && 50*l.used > l.bytes }
func (l lane) signOnly() bool   { return 100*l.signs >= 99*l.bytes }
func (l lane) aroundZero() bool { return l.varied() && l.cosines > clustered*float64(l.used) }
func (l lane) flat() bool       { return l.used >= 256 && math.Abs(l.cosines) < 0.15*float64(l.used) }

// aroundMiddle asks for a value above 127 so that text does not pass.
func (l lane) aroundMiddle() bool {
	quiet := 100*l.middles >= 97*l.bytes && l.upperValues < l.bytes
	return (quiet || l.varied() && l.cosines < -clustered*float64(l.used)) && l.upperValues > 0
}

var errText = errors.New("it holds numbers as text, such as CSV, and not binary samples: " +
	"convert it to cf32, for example with numpy.loadtxt(path, delimiter=',').astype('float32').tofile('x.cf32')")

// isTextOfNumbers tells lines of figures, in UTF-8 or UTF-16, from samples, of which about half have the top bit set.
func isTextOfNumbers(head []byte) bool {
	var digits, separators, others, binary int
	for _, b := range head {
		switch {
		case b == 0:
		case b >= '0' && b <= '9':
			digits++
		case strings.IndexByte(",; \t\r\n", b) >= 0:
			separators++
		case b > ' ' && b <= '~':
			others++
		default:
			binary++
		}
	}
	all := digits + separators + others + binary
	return all >= 32 && 3*all > len(head) && binary <= 3+all/100 && 4*digits > all && 50*separators > all
}

// vetter passes raw samples on, and objects if they plainly are of another type.
type vetter struct {
	r      io.Reader
	format Format
	to     report.To
	tally  tally
	seen   int
}

func (v *vetter) Read(b []byte) (int, error) {
	n, err := v.r.Read(b)
	if v.seen >= vettingLimit {
		return n, err
	}
	if v.seen == 0 && isTextOfNumbers(b[:min(n, windowBytes)]) {
		return 0, errText
	}
	if misaligned := -v.seen & 15; n >= misaligned+windowBytes/2 {
		v.tally.add(b[misaligned:min(n, vettingLimit)])
	}
	v.seen += n
	if v.tally.total >= enoughVotes || err != nil || v.seen >= vettingLimit {
		v.seen = vettingLimit
		if found := v.tally.verdict(); found != "" && found != v.format && v.tally.total >= 4 {
			v.to.Warnf("the samples are being read as %s but look like %s: try --format %s", v.format, found, found)
		}
	}
	return n, err
}
