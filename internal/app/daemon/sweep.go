package daemon

import (
	"cmp"
	"context"
	"io"

	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/internal/payload/pattern"
	"github.com/ofdmlink/ofdmlink/internal/payload/sweep"
	"github.com/ofdmlink/ofdmlink/modem"
)

// sweeper sets a transmitter up for each packet of a sweep. It ends as a test pattern does.
type sweeper struct {
	*testPattern
	schedule sweep.Schedule
	boost    modem.Boost
}

func (s *sweeper) Next(context.Context) (modem.Packet, error) {
	t := s.transmitter
	if s.ended() {
		return modem.Packet{}, io.EOF
	}
	seq := uint32(t.Stats().Packets % framing.SeqModulus)
	mode, level := s.schedule.Step(seq)
	if err := cmp.Or(t.SetProfile(s.schedule[mode].Profile), t.SetMCS(s.schedule[mode].MCS), t.SetLevel(float64(-level*sweep.LevelStep))); err != nil {
		return modem.Packet{}, err
	}
	for len(s.streams) <= t.ExtraStreams() {
		s.streams = append(s.streams, make([]byte, len(s.streams[0])))
	}
	extra := s.streams[1:][:t.ExtraStreams()]
	for i, stream := range extra {
		pattern.Fill(stream, seq, i+1)
	}
	sweep.Fill(s.streams[0], seq, s.boost)
	return modem.Packet{Kind: modem.KindSweep, Data: s.streams[0], Extra: extra}, nil
}
