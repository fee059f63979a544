package modem_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

const testSecret = "ofdmlink's test key, known to all"

var (
	testKey = must(modem.NewKey([]byte(testSecret)))
	withKey = modem.ReceiverConfig{Key: testKey}
)

// keyed is burst n of a session, written from the page.
func keyed(protection byte, session uint64, n int) pageBurst {
	return pageBurst{
		mcs: pageQPSK, station: "AA1A", seq: n, packets: [][]byte{{'#', byte(n)}},
		protection: protection, secret: testSecret, session: session, burst: uint64(n),
	}
}

func onAir(bursts ...pageBurst) (air []complex64) {
	for _, b := range bursts {
		air = append(append(air, b.samples()...), make([]complex64, 200)...)
	}
	return air
}

func packetsOf(bursts ...pageBurst) (packets [][]byte) {
	for _, b := range bursts {
		packets = append(packets, b.packets...)
	}
	return packets
}

func (r reception) expectNothingUnauthentic(t *testing.T) {
	t.Helper()
	for _, f := range r.frames {
		if !f.Authentic && (f.OK || len(f.Data) > 0) {
			t.Errorf("a frame that is not authentic has data: %+v", f)
		}
	}
}

func TestAnyChangeToAKeyedBurstIsRejected(t *testing.T) {
	for _, protection := range []byte{pageReadable, pageEncrypted} {
		genuine := keyed(protection, 0x0123456789abcdef, 200)
		_, body := genuine.body()
		var bursts []pageBurst
		alter := func(tamper func(fields *uint64, body []byte)) {
			bursts = append(bursts, genuine)
			bursts[len(bursts)-1].tamper = tamper
		}
		for i := range body {
			alter(func(_ *uint64, body []byte) { body[i] ^= 2 })
		}
		alter(func(_ *uint64, body []byte) { body[0] ^= 3 << 6 }) // the other protection
		alter(func(_ *uint64, body []byte) { body[0] &^= 3 << 6 })
		alter(func(fields *uint64, _ []byte) { *fields ^= 1 })       // the sequence number
		alter(func(fields *uint64, _ []byte) { *fields ^= 1 << 32 }) // the kind
		r := receiveFrom(t, newTape(onAir(append(bursts, genuine)...)), withKey)
		r.expect(t, genuine.packets)
		r.expectNothingUnauthentic(t)
		// A change to the name also breaks its tag, and makes the label unreadable.
		if r.Forged+r.Unprotected+r.Foreign != int64(len(bursts)) || r.Foreign > 5 || r.Replayed != 0 {
			t.Errorf("of %d altered bursts: %+v", len(bursts), r.ReceiverStats)
		}
	}
}

func TestReplaysAreRejectedAcrossTheTransmittersRestarts(t *testing.T) {
	first, second := func(n int) pageBurst { return keyed(pageEncrypted, 9, n) }, func(n int) pageBurst { return keyed(pageReadable, 4, n) }
	r := receiveFrom(t, newTape(onAir(first(0), first(0), first(2), first(1), second(0), first(2), first(0), second(1), second(0))), withKey)
	r.expect(t, packetsOf(first(0), first(2), second(0), second(1)))
	r.expectNothingUnauthentic(t)
	if r.Replayed != 5 || r.Missing != 1 || r.Restarts != 1 {
		t.Errorf("%+v", r.ReceiverStats)
	}
}

func TestTwoRunsWithOneKeyShareNoNonce(t *testing.T) {
	packets := randomPackets(1, 20)
	config := modem.TransmitterConfig{Key: testKey, Gap: defaultGap}
	one, other := sendWith(config, packets), sendWith(config, packets)
	if slices.Equal(one, other) {
		t.Error("two runs sent the same samples")
	}
	receiveFrom(t, newTape(slices.Concat(one, other)), withKey).expect(t, slices.Concat(packets, packets))
}

func TestWhatEachKeyMakesOfEachBurst(t *testing.T) {
	packets := randomPackets(1, 30)
	otherKey := must(modem.NewKey([]byte(testSecret + "\n")))
	for _, c := range []struct {
		sent modem.TransmitterConfig
		key  *modem.Key
		want modem.Rejection
	}{
		{modem.TransmitterConfig{Key: testKey, Station: "AA1A"}, nil, modem.Encrypted},
		{modem.TransmitterConfig{Key: testKey, Station: "AA1A", Readable: true}, nil, modem.NotRejected},
		{modem.TransmitterConfig{Key: testKey, Station: "AA1A"}, otherKey, modem.Forged},
		{modem.TransmitterConfig{Key: testKey, Readable: true}, otherKey, modem.Forged},
		{modem.TransmitterConfig{AirFormat: 2}, testKey, modem.Unprotected},
		{modem.TransmitterConfig{}, testKey, modem.Unprotected},
	} {
		r := receiveFrom(t, newTape(sendWith(c.sent, packets)), modem.ReceiverConfig{Key: c.key})
		if f := r.frames[0]; f.Rejected != c.want || f.Authentic || f.Station != c.sent.Station || f.Length != 30 {
			t.Errorf("%+v gives %+v", c.sent, f)
		}
		if c.want == modem.NotRejected {
			r.expect(t, packets)
		} else {
			r.expectNothingUnauthentic(t)
		}
	}
}

func TestForgedFramesLeaveAStationAlone(t *testing.T) {
	genuine := []pageBurst{keyed(pageEncrypted, 1, 0), keyed(pageEncrypted, 1, 1)}
	leap := keyed(pageEncrypted, 1, 900)
	leap.secret = "a guess"
	air := slices.Concat(onAir(genuine[0], leap), damaged(onAir(leap)))
	for i := range modem.MaxStations + 1 {
		air = append(air, sendWith(modem.TransmitterConfig{Station: fmt.Sprint("F", i)}, genuine[0].packets)...)
	}
	r := receiveFrom(t, newTape(append(air, onAir(genuine[1])...)), withKey)
	r.expect(t, packetsOf(genuine...))
	r.expectNothingUnauthentic(t)
	if len(r.stations) != 1 || r.stations[0].Packets != 2 || r.Missing != 0 || r.Restarts != 0 || r.CRCFailures != 1 {
		t.Errorf("%+v, %+v", r.stations, r.ReceiverStats)
	}
}

func TestAKeyedReceiverCountsDamagedPacketsOnce(t *testing.T) {
	burst := func(n int) []complex64 { return onAir(keyed(pageEncrypted, 1, n)) }
	r := receiveFrom(t, newTape(slices.Concat(damaged(burst(0)), burst(1), damaged(burst(2)), burst(4), damaged(burst(5)))), withKey)
	r.expectNothingUnauthentic(t)
	if r.Missing != 4 || r.stations[0].Missing != 4 || r.frames[3].Skipped != 1 {
		t.Errorf("%+v, %+v", r.frames, r.ReceiverStats)
	}
}

func TestKeysAreCheckedAndNeverPrinted(t *testing.T) {
	_, short := modem.NewKey(make([]byte, modem.MinSecret-1))
	_, empty := modem.NewReceiver(newTape(nil), modem.ReceiverConfig{Key: new(modem.Key)})
	_, keyless := modem.NewTransmitter(newTape(nil), modem.TransmitterConfig{Readable: true})
	_, format1 := modem.NewTransmitter(newTape(nil), modem.TransmitterConfig{Key: testKey, AirFormat: 1})
	for _, err := range []error{short, empty, keyless, format1} {
		if !errors.Is(err, modem.ErrConfig) {
			t.Errorf("got %v", err)
		}
	}
	if text := fmt.Sprintf("%v %+v %#v", *testKey, testKey, testKey); strings.Count(text, "0x") != 3 {
		t.Errorf("a key prints as more than an address: %s", text)
	}
}
