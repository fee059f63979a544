package tun

import (
	"encoding/binary"
	"slices"
	"testing"
)

func ipv4(protocol byte, fragment uint16, segment []byte) []byte {
	return append([]byte{0x45, 0, 0, 0, 0, 0, byte(fragment >> 8), byte(fragment), 64, protocol, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2}, segment...)
}

func ipv6(protocol byte, segment []byte) []byte {
	return slices.Concat([]byte{0x60, 0, 0, 0, 0, 0, protocol, 64}, make([]byte, 32), segment)
}

func tcp(port byte, ack uint32, flags byte, options []byte, data string) []byte {
	segment := binary.BigEndian.AppendUint32([]byte{0, port, 0, 22, 0, 0, 0, 1}, ack)
	return slices.Concat(segment, []byte{byte(5+len(options)/4) << 4, flags, 1, 0, 0, 0, 0, 0}, options, []byte(data))
}

func TestOnlyAdvancingPureAcknowledgementsAreCumulative(t *testing.T) {
	timestamps, sack := []byte{1, 1, 8, 10, 0, 0, 0, 5, 0, 0, 0, 5}, []byte{1, 1, 5, 10, 0, 0, 0, 1, 0, 0, 0, 2}
	for _, wrap := range []func([]byte) []byte{func(s []byte) []byte { return ipv4(6, 0x4000, s) }, func(s []byte) []byte { return ipv6(6, s) }} {
		var c Classifier
		for _, step := range []struct {
			what    string
			segment []byte
			want    bool
		}{
			{"the first", tcp(1, 0xfffffff0, 0x10, nil, ""), false},
			{"an advance through zero", tcp(1, 100, 0x10, nil, ""), true},
			{"an advance with timestamps", tcp(1, 200, 0x10, timestamps, ""), true},
			{"a duplicate", tcp(1, 200, 0x10, timestamps, ""), false},
			{"a selective one", tcp(1, 300, 0x10, slices.Concat(timestamps, sack), ""), false},
			{"data", tcp(1, 400, 0x10, nil, "x"), false},
			{"FIN", tcp(1, 500, 0x11, nil, ""), false},
			{"a congestion echo", tcp(1, 600, 0x50, nil, ""), false},
			{"an old one", tcp(1, 550, 0x10, nil, ""), false},
			{"another connection", tcp(2, 700, 0x10, nil, ""), false},
		} {
			if _, got := c.Classify(wrap(step.segment)); got != step.want {
				t.Errorf("%s: cumulative is %v", step.what, got)
			}
		}
	}
}

func TestFlowsFollowPortsAndKeepFragmentsTogether(t *testing.T) {
	var c Classifier
	flow := func(packet []byte) uint32 { f, _ := c.Classify(packet); return f }
	if flow(ipv4(6, 0, tcp(1, 1, 0x10, nil, ""))) != flow(ipv4(6, 0, tcp(1, 9, 0x18, nil, "data"))) {
		t.Error("one connection has two flows")
	}
	if flow(ipv6(17, []byte{0, 1, 0, 53})) == flow(ipv6(17, []byte{0, 2, 0, 53})) || flow(ipv4(1, 0, nil)) == flow(ipv4(17, 0, nil)) {
		t.Error("two ports or protocols share a flow")
	}
	if flow(ipv4(17, 0x2000, []byte{0, 1, 0, 53})) != flow(ipv4(17, 185, []byte("rest"))) {
		t.Error("a datagram's fragments have two flows")
	}
}

func FuzzClassify(f *testing.F) {
	f.Add(ipv4(6, 0, tcp(1, 1, 0x10, []byte{1, 1, 8, 10}, "")))
	f.Add(ipv6(6, tcp(1, 1, 0x10, nil, "")))
	f.Fuzz(func(t *testing.T, packet []byte) {
		var c Classifier
		first, _ := c.Classify(packet)
		if again, cumulative := c.Classify(packet); again != first || cumulative {
			t.Error("a repeated packet has another flow, or is cumulative")
		}
	})
}

func TestNamesAndAddressesAreChecked(t *testing.T) {
	for name, ok := range map[string]bool{"ofdm0": true, "a.b-c_d": true, "": false, "..": false, "a/b": false, "a b": false, "tun%d": false, "sixteen-letters!": false} {
		if err := CheckName(name); (err == nil) != ok {
			t.Errorf("%q: %v", name, err)
		}
	}
	for text, ok := range map[string]bool{"10.44.0.1/24": true, " fd44::1/64": true, "10.44.0.1": false, "10.44.0.1/33": false, "0.0.0.0/0": false} {
		if _, err := ParseAddress(text); (err == nil) != ok {
			t.Errorf("%q: %v", text, err)
		}
	}
}
