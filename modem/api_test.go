package modem_test

import (
	"errors"
	"fmt"
	"io"
	"reflect"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/modem"
	"github.com/ofdmlink/ofdmlink/radio"
)

func TestClonesOutliveTheirFrames(t *testing.T) {
	p := must(modem.LoadProfile("hierarchical"))
	air, packets := newTape(nil), randomPackets(24, 50)
	tx := must(modem.NewTransmitter(air, modem.TransmitterConfig{Profile: p, MCS: "16qam-1/2", Gap: defaultGap}))
	for i := 0; i < len(packets); i += 2 {
		if err := tx.Send(t.Context(), modem.Packet{Data: packets[i], Extra: packets[i+1:][:1]}); err != nil {
			t.Fatal(err)
		}
	}
	rx := must(modem.NewReceiver(newTape(through(air.samples, "awgn", 30)), modem.ReceiverConfig{Profile: p, Workers: 1}))
	rx.SetDetail(true)
	var clones []*modem.Frame
	var printed []string
	for f, err := range rx.Frames(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		clones, printed = append(clones, f.Clone()), append(printed, fmt.Sprint(*f))
	}
	var got [][]byte
	for i, f := range clones {
		got = append(got, f.Data, f.Extra[0].Data)
		if fmt.Sprint(*f) != printed[i] || len(f.Response) == 0 {
			t.Errorf("frame %d changed after it was cloned", i)
		}
	}
	if !reflect.DeepEqual(got, packets) {
		t.Errorf("the clones hold %d streams that differ from the %d sent", len(got), len(packets))
	}
}

// brokenTape fails where a tape would end.
type brokenTape struct{ *tape }

func (b brokenTape) Read(dst []complex64) (int, error) {
	if len(b.samples) == 0 {
		return 0, io.ErrUnexpectedEOF
	}
	return b.tape.Read(dst)
}

func TestFramesStopsWithTheLoopAndGivesErrorsLast(t *testing.T) {
	air := send(randomPackets(5, 50))
	rx := must(modem.NewReceiver(newTape(air), modem.ReceiverConfig{}))
	for _, err := range rx.Frames(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		break
	}
	if got := rx.Stats().Packets; got != 1 {
		t.Errorf("%d packets were delivered to a loop that took one", got)
	}
	var got []error
	for _, err := range must(modem.NewReceiver(brokenTape{newTape(air)}, modem.ReceiverConfig{})).Frames(t.Context()) {
		got = append(got, err)
	}
	if len(got) != 6 || errors.Join(got[:5]...) != nil || !errors.Is(got[5], io.ErrUnexpectedEOF) {
		t.Errorf("got %v", got)
	}
}

func TestAirTimeIsThatOfTheBurst(t *testing.T) {
	forProfiles(t, func(t *testing.T, m mode) {
		air := &tape{info: radio.Info{Rate: m.profile.Rate(), Channels: 1}}
		tx := must(modem.NewTransmitter(air, modem.TransmitterConfig{Profile: m.profile}))
		for i, mcs := range m.profile.MCSs() {
			size := 1 + 37*i
			air.samples = nil
			if err := tx.SetMCS(mcs); err != nil {
				t.Fatal(err)
			}
			want := must(tx.AirTime(size))
			if err := tx.Send(t.Context(), modem.Packet{Data: make([]byte, size)}); err != nil {
				t.Fatal(err)
			}
			if got := time.Duration(float64(len(air.samples)) / air.info.Rate * 1e9); (got - want).Abs() > time.Nanosecond {
				t.Errorf("%d bytes at %s take %v, not %v", size, mcs, got, want)
			}
		}
	})
}

func TestErrorsCanBeToldApart(t *testing.T) {
	ctx := t.Context()
	sink := drain{radio.Info{Rate: rate, Channels: 1}}
	transmitter := func(sink radio.Sink, c modem.TransmitterConfig) error {
		_, err := modem.NewTransmitter(sink, c)
		return err
	}
	receiver := func(c modem.ReceiverConfig) error {
		_, err := modem.NewReceiver(newTape(nil), c)
		return err
	}
	_, unknown := modem.LoadProfile("none")
	tx, rx := must(modem.NewTransmitter(sink, modem.TransmitterConfig{})), must(modem.NewReceiver(newTape(nil), modem.ReceiverConfig{}))
	if err := rx.Run(ctx, nil); err != nil {
		t.Fatal(err)
	}
	cases := map[error][]error{
		modem.ErrProfile: {
			unknown, transmitter(sink, modem.TransmitterConfig{Profile: &modem.Profile{}}), receiver(modem.ReceiverConfig{Profile: &modem.Profile{}}),
		},
		modem.ErrMCS:           {transmitter(sink, modem.TransmitterConfig{MCS: "qpsk"}), tx.SetMCS("qpsk")},
		modem.ErrConfig:        {transmitter(sink, modem.TransmitterConfig{Gap: -1}), receiver(modem.ReceiverConfig{Workers: -1})},
		modem.ErrStream:        {transmitter(drain{radio.Info{Rate: 1e6, Channels: 1}}, modem.TransmitterConfig{})},
		modem.ErrEmptyPacket:   {tx.Send(ctx, modem.Packet{})},
		modem.ErrPacketTooLong: {tx.Send(ctx, modem.Packet{Data: make([]byte, modem.MaxPacket+1)})},
		modem.ErrPacket:        {tx.Send(ctx, modem.Packet{Data: []byte{1}, Kind: 9}), tx.Send(ctx, modem.Packet{Extra: [][]byte{{1}}})},
		modem.ErrAlreadyRun:    {rx.Run(ctx, nil)},
	}
	for want, errs := range cases {
		for _, err := range errs {
			for kind := range cases {
				if errors.Is(err, kind) != errors.Is(want, kind) {
					t.Errorf("%q should match %q alone; see %q", err, want, kind)
				}
			}
		}
	}
}

func TestZeroProfileHasZeroFigures(t *testing.T) {
	var p modem.Profile
	if p.Name() != "" || p.Bandwidth() != 0 || p.Antennas() != 0 || p.MCSs() != nil || p.DefaultMCS() != "" {
		t.Error("the zero Profile describes a waveform")
	}
}

func TestKindNames(t *testing.T) {
	if got := fmt.Sprint(modem.KindData, modem.KindFile, modem.KindTest, modem.Kind(200)); got != "data file test unknown" {
		t.Error(got)
	}
}
