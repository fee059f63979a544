package modem

import (
	"cmp"
	"slices"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/base/errkind"
	"github.com/ofdmlink/ofdmlink/internal/kernel/scratch"
	"github.com/ofdmlink/ofdmlink/modem/internal/body"
)

// packer numbers packets, and turns them into a header and the streams of a payload.
type packer struct {
	header framing.Header // the fields that never change
	label  body.Label     // of the next burst
	sealer body.Sealer

	shared, packedLabel []byte
	streams, bodies     [][]byte
}

func newPacker(c *TransmitterConfig) (*packer, error) {
	version, err := c.version()
	if err != nil {
		return nil, err
	}
	k := &packer{header: framing.Header{Version: version, Profile: c.Profile.p.Code, Fingerprint: c.Profile.p.Fingerprint}}
	if c.Station != "" {
		name, err := ParseStation(c.Station)
		if err != nil {
			return nil, err
		}
		k.label.Name = []byte(name)
		k.header.Tag = body.Tag(k.label.Name)
	}
	if c.Key != nil {
		k.label.Protection, k.label.Stamp = body.Encrypted, body.FirstStamp()
	}
	if c.Readable {
		if c.Key == nil {
			return nil, errkind.Errorf(ErrConfig, "Readable authenticates with a key, and there is none: set Key")
		}
		k.label.Protection = body.Readable
	}
	k.sealer, err = c.Key.sealer()
	return k, err
}

// version is the air format that was asked for, or else the first that will do.
func (c *TransmitterConfig) version() (uint8, error) {
	var need string
	switch {
	case c.Profile.p.Format2Only:
		need = "profile " + c.Profile.Name()
	case c.Station != "":
		need = "a station's name"
	case c.Key != nil:
		need = "a key"
	}
	switch {
	case c.AirFormat < 0 || c.AirFormat > framing.Version2:
		return 0, errkind.Errorf(ErrConfig, "air format %d is unknown: use 1 or 2", c.AirFormat)
	case need == "":
		return uint8(cmp.Or(c.AirFormat, framing.Version1)), nil
	case c.AirFormat == framing.Version1:
		return 0, errkind.Errorf(ErrConfig, "air format 1 cannot carry %s: use air format 2", need)
	}
	return framing.Version2, nil
}

func (k *packer) check(p Packet) error {
	switch format1 := k.header.Version == framing.Version1; {
	case p.Kind > KindLink && (p.Kind != KindSweep || format1):
		return errkind.Errorf(ErrPacket, "packet kind %d cannot be sent", p.Kind)
	case format1 && len(p.More) > 0:
		return errkind.Errorf(ErrPacket, "a burst of air format 1 carries one packet: use air format 2")
	case len(p.More) == 0:
		return checkLength(max(len(p.Data), longest(p.Extra)))
	case size(p.Extra) > 0:
		return errkind.Errorf(ErrPacket, "packets that share a burst can have no extra streams: send them one by one")
	case len(p.Data) == 0 || slices.ContainsFunc(p.More, func(data []byte) bool { return len(data) == 0 }):
		return ErrEmptyPacket
	}
	return checkLength(len(p.Data) + size(p.More) + ShareCost*(1+len(p.More)))
}

func checkLength(bytes int) error {
	switch {
	case bytes <= 0:
		return ErrEmptyPacket
	case bytes > MaxPacket:
		return errkind.Errorf(ErrPacketTooLong, "a packet of %d bytes is too long: split it into pieces of at most %d", bytes, MaxPacket)
	}
	return nil
}

func size(streams [][]byte) (bytes int) {
	for _, s := range streams {
		bytes += len(s)
	}
	return bytes
}

func longest(streams [][]byte) (bytes int) {
	for _, s := range streams {
		bytes = max(bytes, len(s))
	}
	return bytes
}

// announce is the header that a lone packet of so many bytes would get next.
func (k *packer) announce(mcs framing.MCS, bytes int) framing.Header {
	h := k.header
	h.MCS, h.Seq, h.Length = mcs, k.label.Seq, bytes
	if h.Version == framing.Version2 {
		k.packedLabel = k.label.Append(k.packedLabel[:0])
		h.Length += len(k.packedLabel) + k.label.Trailer()
	}
	return h
}

// pack takes a checked packet. The payload's streams are valid until the next call.
func (k *packer) pack(p Packet, mcs framing.MCS, streams int) (framing.Header, [][]byte) {
	k.streams = scratch.Resize(k.streams, streams)
	clear(k.streams)
	k.streams[0] = k.content(p)
	copy(k.streams[1:], p.Extra)
	h := k.announce(mcs, len(k.streams[0]))
	h.Kind, h.Length = uint8(p.Kind), max(h.Length, longest(p.Extra)+k.label.Trailer())
	if h.Version == framing.Version1 {
		return h, k.streams
	}
	k.sealer.Begin(h, &k.label, k.packedLabel)
	k.bodies = scratch.Resize(k.bodies, streams)
	label := k.packedLabel
	for i, content := range k.streams {
		k.bodies[i], label = k.sealer.Seal(append(k.bodies[i][:0], label...), content, i), nil
	}
	// A stamp is spent even if its burst is never sent.
	if k.label.Protection != body.Plain {
		k.label.Stamp = k.label.Stamp.Next()
	}
	return h, k.bodies
}

func (k *packer) content(p Packet) []byte {
	if k.label.Shared = len(p.More) > 0; !k.label.Shared {
		return p.Data
	}
	k.shared = body.AppendPacket(k.shared[:0], p.Data)
	for _, data := range p.More {
		k.shared = body.AppendPacket(k.shared, data)
	}
	return k.shared
}

// advance counts packets that were sent.
func (k *packer) advance(packets int) {
	k.label.Seq = (k.label.Seq + uint32(packets)) % framing.SeqModulus
}
