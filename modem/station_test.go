package modem_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ofdmlink/ofdmlink/modem"
)

// damaged keeps a burst's header and loses its payload.
func damaged(burst []complex64) []complex64 {
	const head = 12 + 512 + 304
	return slices.Concat(burst[:head], noise(len(burst)-head, 0.2))
}

// burstsOf sends packets of 20 bytes from a given number on, and then identifies.
func burstsOf(t *testing.T, config modem.TransmitterConfig, first, packets int) (bursts [][]complex64) {
	t.Helper()
	config.Gap = defaultGap
	air := newTape(nil)
	tx := must(modem.NewTransmitter(air, config))
	keep := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
		bursts, air.samples = append(bursts, air.samples), nil
	}
	for ; first > 0; first -= min(first, 1000) {
		unheard := randomPackets(min(first, 1000), 1)
		keep(tx.Send(t.Context(), modem.Packet{Data: unheard[0], More: unheard[1:]}))
	}
	bursts = nil
	for _, p := range randomPackets(packets, 20) {
		keep(tx.Send(t.Context(), modem.Packet{Data: p}))
	}
	keep(tx.Identify(t.Context()))
	return bursts
}

func named(name string) modem.TransmitterConfig { return modem.TransmitterConfig{Station: name} }

func (r reception) counts() string {
	var all []string
	for _, s := range r.stations {
		all = append(all, fmt.Sprintf("%s %d/%d/%d/%d", s.Name, s.Packets, s.CRCFailures, s.Missing, s.Restarts))
	}
	return fmt.Sprintf("%s; %d/%d/%d/%d", strings.Join(all, ", "), r.Packets, r.CRCFailures, r.Missing, r.Restarts)
}

func TestStationsAreCountedApart(t *testing.T) {
	a, b, late := burstsOf(t, named("aa1a"), 0, 4), burstsOf(t, named("BB2B/P"), 0, 4), burstsOf(t, named("C"), 3070, 4)
	quiet := make([]complex64, len(a[0]))
	for name, c := range map[string]struct {
		air  [][]complex64
		from []string
		want string // packets/CRC failures/missing/restarts
	}{
		"taking turns":        {[][]complex64{a[0], a[1], b[0], a[2], b[1], b[2], b[3], a[3], a[4], b[4]}, nil, "AA1A 4/0/0/0, BB2B/P 4/0/0/0; 8/0/0/0"},
		"a loss and a damage": {[][]complex64{a[0], b[0], damaged(b[1]), a[2], b[2]}, nil, "AA1A 2/0/1/0, BB2B/P 2/1/1/0; 4/1/2/0"},
		"the first lost":      {[][]complex64{a[0], quiet, a[1], b[1]}, nil, "AA1A 2/0/0/0, BB2B/P 1/0/1/0; 3/0/1/0"},
		"the first damaged":   {[][]complex64{damaged(a[0]), b[0], a[1]}, nil, "AA1A 1/1/1/0, BB2B/P 1/0/0/0; 2/1/1/0"},
		"the last lost":       {[][]complex64{a[0], a[1], a[4]}, nil, "AA1A 2/0/2/0; 2/0/2/0"},
		"a damaged goodbye":   {[][]complex64{a[3], damaged(a[4])}, nil, "AA1A 1/0/0/0; 1/0/0/0"},
		"a restart":           {[][]complex64{a[0], b[0], a[1], a[0], b[1]}, nil, "AA1A 3/0/0/1, BB2B/P 2/0/0/0; 5/0/0/1"},
		"joining late":        {[][]complex64{a[0], a[1], late[0], a[2], damaged(late[2]), late[3]}, nil, "AA1A 3/0/0/0, C 2/1/2/0; 5/1/2/0"},
		"late and damaged":    {[][]complex64{damaged(late[0]), damaged(late[1]), late[3]}, nil, "C 1/2/3/0; 1/2/3/0"},
		"one of two":          {[][]complex64{a[0], damaged(b[0]), a[3], b[1], send(randomPackets(1, 9))}, []string{"bb2b/p"}, "AA1A 2/0/2/0, BB2B/P 1/1/1/0; 1/1/1/0"},
	} {
		rx := must(modem.NewReceiver(newTape(slices.Concat(c.air...)), modem.ReceiverConfig{}))
		if err := rx.SetFrom(c.from...); err != nil {
			t.Fatal(err)
		}
		r := receiveWith(t, rx)
		if r.counts() != c.want {
			t.Errorf("%s: %s, want %s", name, r.counts(), c.want)
		}
		if c.from != nil && (r.Ignored != 3 || slices.ContainsFunc(r.frames, func(f modem.Frame) bool { return f.Station != "BB2B/P" })) {
			t.Errorf("%s: %d ignored, and %+v", name, r.Ignored, r.frames)
		}
	}
}

func TestOneStationTooManyReplacesTheLongestSilent(t *testing.T) {
	keeper := burstsOf(t, named("KEEPER"), 0, 2)
	air := slices.Clone(keeper[0])
	for i := range modem.MaxStations {
		air = append(air, sendWith(named(fmt.Sprintf("S%03d", i)), randomPackets(1, 1))...)
		if i == 9 {
			air = append(air, keeper[1]...)
		}
	}
	r := receive(t, air)
	if len(r.stations) != modem.MaxStations || r.stations[0].Packets != 2 || r.stations[1].Name != "S001" || r.Missing != 0 {
		t.Errorf("%d stations, from %+v on; %d missing", len(r.stations), r.stations[:2], r.Missing)
	}
}

func TestTwoTransmittersWithoutNamesAreNoticed(t *testing.T) {
	for _, format := range []int{1, 2} {
		one := burstsOf(t, modem.TransmitterConfig{AirFormat: format}, 0, 30)[:30]
		for seed := range uint64(4) {
			random := rand.New(rand.NewPCG(seed, 1))
			var air []complex64
			for next, who := [2]int{}, 0; next != [2]int{30, 30}; who = 1 - who {
				for n := 1 + random.IntN(1+3*int(seed)); n > 0 && next[who] < 30; n-- {
					air = append(air, one[next[who]]...)
					next[who]++
				}
			}
			// Only the first turns, before there is evidence of two, may be misread.
			if r := receive(t, air); r.Packets != 60 || r.Switches == 0 || r.Missing > 8 {
				t.Errorf("format %d, seed %d: %+v", format, seed, r.ReceiverStats)
			}
		}
		// Here the loss ends just where the first run did.
		if r := receive(t, slices.Concat(slices.Concat(one[:5], one[:4], one[5:7], one[:2])...)); r.Switches != 0 || r.Missing != 1 || r.Restarts != 2 {
			t.Errorf("format %d, one transmitter that restarts: %+v", format, r.ReceiverStats)
		}
	}
}

func TestCustomProfilesThatDifferAreForeignInFormat2(t *testing.T) {
	packets, ours := randomPackets(1, 300), modem.ReceiverConfig{Profile: must(load("ksp", "pilots=64"))}
	other := must(load("ksp", "pilots=72"))
	r := receiveFrom(t, newTape(sendWith(modem.TransmitterConfig{Profile: other, AirFormat: 2}, packets)), ours)
	if r.Frames != 0 || r.Foreign != 1 || !strings.HasSuffix(r.ForeignProfile, "fingerprint "+other.Fingerprint()) {
		t.Errorf("%+v", r.ReceiverStats)
	}
	alike := must(load("ksp", "pilots=64 iterations=8"))
	receiveFrom(t, newTape(sendWith(modem.TransmitterConfig{Profile: alike, AirFormat: 2}, packets)), ours).expect(t, packets)
}

func TestNamesOfStations(t *testing.T) {
	if name, err := modem.ParseStation("dl1abc/-9"); name != "DL1ABC/-9" || err != nil {
		t.Errorf("got %q, %v", name, err)
	}
	for _, name := range []string{"", "0123456789", "A B", "ſ", "A_", "A\x00"} {
		if _, err := modem.ParseStation(name); err == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}
