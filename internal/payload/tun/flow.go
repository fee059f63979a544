package tun

import (
	"encoding/binary"
	"hash/maphash"
)

const (
	protocolTCP, protocolUDP = 6, 17
	ipv4Header, ipv6Header   = 20, 40
	tcpHeader                = 20
	tcpOnlyAck               = 0x10
	// The TCP options that a later acknowledgement makes needless.
	optionEnd, optionPad, optionTimestamps = 0, 1, 8
)

// Classifier sorts IP packets into flows, so that a queue can be fair to each. The zero value is ready.
type Classifier struct {
	hash maphash.Hash
	// acks has the latest acknowledgement of recent TCP flows.
	acks [256]struct{ flow, number uint32 }
}

// Classify returns a packet's flow. cumulative is true for a TCP segment that
// only acknowledges more than the last one did, which the next such may replace.
// Duplicate and selective acknowledgements tell of losses, and so are not cumulative.
func (c *Classifier) Classify(packet []byte) (flow uint32, cumulative bool) {
	addresses, protocol, segment := split(packet)
	c.hash.Reset()
	_, _ = c.hash.Write(addresses) // a hash never fails
	_ = c.hash.WriteByte(protocol)
	if (protocol == protocolTCP || protocol == protocolUDP) && len(segment) >= 4 {
		_, _ = c.hash.Write(segment[:4])
	}
	flow = uint32(c.hash.Sum64())
	if protocol != protocolTCP || len(segment) < tcpHeader {
		return flow, false
	}
	last, number := &c.acks[flow%uint32(len(c.acks))], binary.BigEndian.Uint32(segment[8:])
	advanced := last.flow == flow && int32(number-last.number) > 0
	last.flow, last.number = flow, number
	return flow, advanced && onlyAcknowledges(segment)
}

// split returns no segment for a fragment, so that all of a datagram's fragments share a flow.
func split(packet []byte) (addresses []byte, protocol byte, segment []byte) {
	switch {
	case len(packet) >= ipv4Header && packet[0]>>4 == 4:
		length, fragment := 4*int(packet[0]&0xf), binary.BigEndian.Uint16(packet[6:])&0x3fff != 0
		if fragment || length < ipv4Header || length > len(packet) {
			return packet[12:20], packet[9], nil
		}
		return packet[12:20], packet[9], packet[length:]
	case len(packet) >= ipv6Header && packet[0]>>4 == 6:
		return packet[8:40], packet[6], packet[ipv6Header:]
	}
	return nil, 0, nil
}

func onlyAcknowledges(segment []byte) bool {
	if 4*int(segment[12]>>4) != len(segment) || segment[12]&0xf != 0 || segment[13] != tcpOnlyAck {
		return false
	}
	for options := segment[tcpHeader:]; len(options) > 0 && options[0] != optionEnd; {
		switch {
		case options[0] == optionPad:
			options = options[1:]
		case options[0] == optionTimestamps && len(options) >= 10:
			options = options[10:]
		default:
			return false
		}
	}
	return true
}
