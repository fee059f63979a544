package iqfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ofdmlink/ofdmlink/internal/base/lazy"
)

const (
	metaExt = ".sigmf-meta"
	dataExt = ".sigmf-data"

	maxCaptures  = 1 << 18
	maxMetaValue = 16 << 20 // bytes in the global object, a capture or an annotation
	// maxCount is the largest count or index. It keeps byte offsets within an int64.
	maxCount = 1 << 52
)

// Counts are float64 because programs write 2.0 and 1e6 for integers.
type sigmfGlobal struct {
	Datatype      string  `json:"core:datatype"`
	Version       string  `json:"core:version"`
	Rate          float64 `json:"core:sample_rate,omitempty"`
	Channels      float64 `json:"core:num_channels,omitempty"`
	Recorder      string  `json:"core:recorder,omitempty"`
	Offset        float64 `json:"core:offset,omitempty"`
	Dataset       string  `json:"core:dataset,omitempty"`
	TrailingBytes float64 `json:"core:trailing_bytes,omitempty"`
	MetadataOnly  bool    `json:"core:metadata_only,omitempty"`
	SDRangelBits  float64 `json:"sdrangel:rx_bits,omitempty"`
	SignalOffset  float64 `json:"ofdmlink:signal_offset,omitempty"`
}

type sigmfCapture struct {
	Start       float64  `json:"core:sample_start"`
	Frequency   float64  `json:"core:frequency,omitempty"`
	GlobalIndex *float64 `json:"core:global_index,omitempty"`
	HeaderBytes float64  `json:"core:header_bytes,omitempty"`
}

// skipped is how far the original stream is ahead of the dataset. The global index defaults to the start.
func (c sigmfCapture) skipped() float64 {
	if c.GlobalIndex == nil {
		return 0
	}
	return *c.GlobalIndex - c.Start
}

// isPairOfReals reports two real channels, which is how sigmf-python labels an I/Q WAV file that it converts.
func (g sigmfGlobal) isPairOfReals() bool {
	return g.Channels == 2 && strings.HasPrefix(strings.ToLower(g.Datatype), "r")
}

type sigmfMeta struct {
	global   sigmfGlobal
	captures []sigmfCapture
}

// parseMeta reads metadata in UTF-8 or, with a byte-order mark, UTF-16. It
// keeps no annotation, since a long recording has millions.
func parseMeta(r io.Reader) (sigmfMeta, error) {
	p := metaParser{}
	p.budget.R = transform.NewReader(r, transform.Chain(unicode.BOMOverride(transform.Nop), new(nanToNull)))
	p.decoder = json.NewDecoder(&p.budget)
	err := p.parse()
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		err = fmt.Errorf("%s must not be a JSON %s", wrong.Field, wrong.Value)
	} else if p.budget.N == 0 {
		err = fmt.Errorf("it holds a value of more than %d MiB", maxMetaValue>>20)
	} else if isEnd(err) {
		err = errors.New("it is cut short")
	}
	if err != nil {
		return p.meta, fmt.Errorf("the SigMF metadata is not valid near byte %d: %w", p.decoder.InputOffset(), err)
	}
	return p.meta, nil
}

type metaParser struct {
	budget  io.LimitedReader
	decoder *json.Decoder
	meta    sigmfMeta
}

func (p *metaParser) parse() error {
	if err := p.expect('{'); err != nil {
		return err
	}
	for haveGlobal, haveCaptures := false, false; !haveGlobal || !haveCaptures; {
		key, err := p.decoder.Token()
		if err != nil {
			return err
		}
		switch key {
		case json.Delim('}'):
			return nil
		case "global":
			haveGlobal, err = true, p.decode(&p.meta.global)
		case "captures":
			haveCaptures, err = true, p.list(p.capture)
		case "annotations":
			err = p.list(p.ignore)
		default:
			err = p.ignore()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *metaParser) decode(v any) error {
	p.budget.N = maxMetaValue
	return p.decoder.Decode(v)
}

func (p *metaParser) ignore() error { return p.decode(new(json.RawMessage)) }

func (p *metaParser) expect(want json.Delim) error {
	p.budget.N = maxMetaValue
	got, err := p.decoder.Token()
	if err == nil && got != want {
		return fmt.Errorf("expected %q", want)
	}
	return err
}

func (p *metaParser) list(item func() error) error {
	p.budget.N = maxMetaValue
	first, err := p.decoder.Token()
	if err != nil || first == nil { // some programs write null for an empty list
		return err
	}
	if first != json.Delim('[') {
		return errors.New("expected a list")
	}
	for err == nil && p.decoder.More() {
		err = item()
	}
	if err != nil {
		return err
	}
	return p.expect(']')
}

func (p *metaParser) capture() error {
	if len(p.meta.captures) == maxCaptures {
		return fmt.Errorf("it has more than %d captures", maxCaptures)
	}
	p.meta.captures = append(p.meta.captures, sigmfCapture{})
	return p.decode(&p.meta.captures[len(p.meta.captures)-1])
}

var datatypePattern = lazy.Regexp(`^([cr])(f32|f64|[iu]8|[iu]16|[iu]32)(_le|_be)?$`)

func parseDatatype(datatype string) (encoding, error) {
	m := datatypePattern().FindStringSubmatch(strings.ToLower(strings.TrimSpace(datatype)))
	if m == nil {
		return encoding{}, fmt.Errorf("core:datatype is %q, not a SigMF type such as cf32_le, ci16_le or cu8", datatype)
	}
	if m[1] == "r" {
		return encoding{}, errRealValued("SigMF type " + m[0])
	}
	bits, err := strconv.Atoi(m[2][1:])
	kinds := map[byte]kind{'f': float, 'i': signed, 'u': unsigned}
	return encoding{kind: kinds[m[2][0]], bytes: bits / 8, bigEndian: m[3] == "_be" && bits > 8}, err
}

func (e encoding) datatype() string {
	name := strings.Replace(e.String(), "cs", "ci", 1)
	if e.bytes > 1 {
		name += "_le"
	}
	return name
}

func isCount(v float64) bool { return v >= 0 && v <= maxCount && v == float64(int64(v)) }

func (m sigmfMeta) facts() (facts, error) {
	g := m.global
	if g.isPairOfReals() {
		g.Datatype, g.Channels = "c"+g.Datatype[1:], 1
	}
	enc, err := parseDatatype(g.Datatype)
	switch {
	case err != nil:
		return facts{}, err
	case g.MetadataOnly:
		return facts{}, errors.New("the recording has no samples: core:metadata_only is set")
	case !isCount(g.Channels) || g.Channels > maxChannels:
		return facts{}, fmt.Errorf("core:num_channels is %g: the range is 1 to %d", g.Channels, maxChannels)
	case !isCount(g.Offset) || !isCount(g.TrailingBytes):
		return facts{}, errors.New("core:offset and core:trailing_bytes must be whole numbers, 0 or more")
	}
	if g.SDRangelBits == 24 && enc.is(CS32) {
		enc.usedBits = 24
	}
	f := facts{encoding: enc, channels: max(int(g.Channels), 1), rate: g.Rate, offset: g.SignalOffset}
	if len(m.captures) > 0 {
		f.frequency = max(m.captures[0].Frequency, 0)
	}
	return f, nil
}
