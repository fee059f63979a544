package iqfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
	"github.com/ofdmlink/ofdmlink/radio/internal/report"
)

// maxNotes is the most bytes that are read of a recorder's notes.
const maxNotes = 64 << 10

// noteValue follows a key in key=value, JSON, YAML and XML attributes alike.
const noteValue = `["']?[ \t]*[=:][ \t]*["']?(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?([kmg]?)(?:hz|sps|s/s)?["']?,?(?:\s|[/>};]|$)`

var (
	notedRate      = lazy.Regexp(`\bsamp(?:le|ling)?[ _-]?rate` + noteValue)
	notedFrequency = lazy.Regexp(`\b(?:radio)?cent(?:er|re)[ _-]?freq(?:uency)?` + noteValue)
)

// readNotes finds the rate and the centre in a recorder's text, in UTF-8 or UTF-16.
func readNotes(raw []byte) facts {
	text := strings.ToLower(string(bytes.ReplaceAll(raw, []byte{0}, nil)))
	find := func(key *regexp.Regexp) float64 {
		if m := key.FindStringSubmatch(text); m != nil {
			return number(m[1], m[2])
		}
		return 0
	}
	return facts{rate: find(notedRate()), frequency: find(notedFrequency())}
}

// readGNURadioHeader finds them in the detached header of GNU Radio's File Meta
// Sink, in which a key's name is followed by the tag of a double, and the double.
func readGNURadioHeader(raw []byte) facts {
	find := func(key string) float64 {
		if _, rest, _ := bytes.Cut(raw, []byte(key+"\x04")); len(rest) >= 8 {
			if v := math.Float64frombits(binary.BigEndian.Uint64(rest)); v > 1 && !math.IsInf(v, 0) {
				return v
			}
		}
		return 0
	}
	return facts{rate: find("rx_rate"), frequency: find("rx_freq")}
}

// readStrayMeta takes them from SigMF metadata whose samples were not given SigMF's name.
func readStrayMeta(raw []byte) facts {
	meta, err := parseMeta(bytes.NewReader(raw))
	if err != nil || meta.global.Dataset != "" {
		return facts{}
	}
	f, _ := meta.facts() // it is zero on an error
	return f
}

// readBeside fills in what a recording leaves open from the files that recorders save beside it.
func (rec *recording) readBeside(path string, name fileName, to report.To) {
	path = path[:len(path)-len(name.compression)]
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	for _, kind := range []struct {
		stem, ext string
		read      func([]byte) facts
	}{{stem, ".txt", readNotes}, {path, ".txt", readNotes}, {stem, ".json", readNotes}, {path, ".hdr", readGNURadioHeader}, {stem, metaExt, readStrayMeta}} {
		if rec.rate != 0 && rec.frequency != 0 || kind.ext == metaExt && exists(sibling(stem, dataExt)) {
			return
		}
		notes := sibling(kind.stem, kind.ext)
		found := kind.read(readStart(notes))
		if rec.rate == 0 && found.rate > 0 {
			to.Notef("%s gives a sample rate of %s", notes, report.Rate(found.rate))
		}
		if rec.frequency == 0 && found.frequency > 0 {
			to.Notef("%s gives a centre of %s", notes, report.Hz(found.frequency))
		}
		rec.rate, rec.frequency = cmp.Or(rec.rate, found.rate), cmp.Or(rec.frequency, found.frequency)
	}
}

// readStart returns nothing for what is not a readable, regular file.
func readStart(path string) []byte {
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	raw, _ := io.ReadAll(io.LimitReader(f, maxNotes))
	return raw
}
