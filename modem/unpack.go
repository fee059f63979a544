package modem

import (
	"github.com/ofdmlink/ofdmlink/framing"
	"github.com/ofdmlink/ofdmlink/modem/internal/body"
)

// unpacker takes decoded bursts apart into packets, checks them, and books them
// to their stations. It is for one goroutine.
type unpacker struct {
	ledger
	r       *Receiver
	sealer  body.Sealer
	history body.History

	packets  [][]byte
	lastName string // of the last frame that no station vouched for
}

func newUnpacker(r *Receiver) *unpacker {
	return &unpacker{r: r, sealer: *r.sealer, ledger: ledger{
		stats: &r.stats, stations: r.stations, keyed: r.sealer.Cipher != nil,
		heard: heardTime{live: r.info.Live, rate: r.info.Rate},
	}}
}

// unpack hands over a frame for each packet of a burst, or one if it has none to give.
func (u *unpacker) unpack(j *job, handle func(*Frame) error) error {
	f, h := &j.frame, j.burst.Header
	f.Profile, f.AirFormat, f.Station, f.Index = j.profile.Name(), int(h.Version), "", 0
	f.Skipped, f.Rejected, f.Authentic = 0, NotRejected, false
	u.packets = u.packets[:0]
	u.dropped += j.droppedBefore
	if !u.admit(f, h, j.burst.Hurry) {
		return nil
	}
	if len(u.packets) == 0 {
		return handle(f)
	}
	for i, data := range u.packets {
		f.Index, f.Data = i, data
		if f.AirFormat != framing.Version1 {
			f.Length = len(data)
		}
		if err := handle(f); err != nil {
			return err
		}
		f.Seq, f.Skipped = (f.Seq+1)%framing.SeqModulus, 0
	}
	return nil
}

// admit completes a frame, finds its packets and counts it. It reports whether to hand it over.
func (u *unpacker) admit(f *Frame, h framing.Header, hurried bool) (wanted bool) {
	label, size, understood := body.Label{Seq: h.Seq}, 0, true
	if h.Version != framing.Version1 {
		label, size, understood = body.Parse(h, f.Data)
	}
	if f.OK && understood {
		understood = u.open(f, h, &label, size)
	}
	u.r.mu.Lock()
	defer u.r.mu.Unlock()
	defer u.heard.add(f)
	if hurried {
		u.stats.Hurried++
	}
	switch {
	case !f.OK && f.Rejected == NotRejected:
		return u.admitDamaged(f, h, &label, size)
	case !understood:
		u.stats.Foreign++
		u.stats.ForeignProfile = anotherVersion
		return false
	case u.keyed && !f.Authentic:
		f.Station = u.nameOf(label.Name)
		return u.bookRejected(f, u.stations.named[f.Station])
	}
	s := u.stations.byName(label.Name)
	f.Station, s.before, s.after = s.Name, size, label.Trailer()
	return u.bookIntact(f, s, u.packets)
}

// open leaves in an intact frame what can be trusted, and reports whether its content makes sense.
func (u *unpacker) open(f *Frame, h framing.Header, label *body.Label, size int) (ok bool) {
	packed, sealed := f.Data[:size], f.Data[size:]
	f.Seq = label.Seq
	switch {
	case u.keyed:
		u.sealer.Begin(h, label, packed)
		f.Rejected = u.authenticate(f, label, sealed)
	case label.Protection == body.Encrypted:
		f.Rejected = Encrypted
	default:
		f.Data = sealed[:len(sealed)-label.Trailer()]
		for i := range f.Extra {
			s := &f.Extra[i]
			s.OK, s.Data = s.OK && len(s.Data) >= label.Trailer(), s.Data[:max(len(s.Data)-label.Trailer(), 0)]
		}
	}
	switch {
	case f.Rejected != NotRejected:
		f.Length = len(sealed) - label.Trailer()
		f.withhold()
	case f.Kind == KindIdentification:
		f.Length, f.Data, f.Extra = 0, nil, f.Extra[:0]
	case label.Shared:
		f.Extra = f.Extra[:0]
		u.packets, ok = body.Split(u.packets, f.Data)
		return ok
	default:
		u.packets = append(u.packets, f.Data)
	}
	return len(f.Data) <= MaxPacket
}

// authenticate opens each stream of a frame in place.
func (u *unpacker) authenticate(f *Frame, label *body.Label, sealed []byte) Rejection {
	if label.Protection == body.Plain {
		return Unprotected
	}
	content, ok := u.sealer.Open(sealed, 0)
	switch {
	case !ok:
		return Forged
	case !u.history.Admit(label.Stamp):
		return Replayed
	}
	f.Data, f.Authentic = content, true
	for i := range f.Extra {
		s := &f.Extra[i]
		s.Data, s.OK = u.sealer.Open(s.Data, i+1)
	}
	return NotRejected
}

// admitDamaged takes a frame that failed its CRC. The label is the decoder's guess, or empty.
func (u *unpacker) admitDamaged(f *Frame, h framing.Header, label *body.Label, size int) (wanted bool) {
	s := u.stations.byTag(h.Tag, h.Seq)
	if h.Version != framing.Version1 {
		before, after := s.before, s.after
		if before == 0 {
			before, after = max(size, 1), label.Trailer()
		}
		// The tag vouches for a guessed name well enough to show it, but not to keep it.
		if f.Station = s.Name; s.Name == "" && !u.keyed {
			f.Station = u.nameOf(label.Name)
		}
		f.Seq, f.Length = s.complete(h.Seq), max(h.Length-before-after, 0)
		f.Data = f.Data[min(before, len(f.Data)):]
		f.Data = f.Data[:min(f.Length, len(f.Data))]
		// Without the label, nothing says how the other streams were packed.
		clear(f.Extra)
	}
	if u.keyed {
		f.withhold()
	}
	return u.bookDamaged(f, s)
}

// nameOf allocates only when the name changes.
func (u *unpacker) nameOf(name []byte) string {
	if string(name) != u.lastName {
		u.lastName = string(name)
	}
	return u.lastName
}

// withhold takes out of a frame all bytes that came from the air.
func (f *Frame) withhold() {
	f.OK, f.Data = false, nil
	clear(f.Extra)
}

// finish settles what no later frame can.
func (u *unpacker) finish() {
	u.r.mu.Lock()
	defer u.r.mu.Unlock()
	u.stations.all(func(s *station) {
		u.lose(s, s.unconfirmed)
		s.unconfirmed = 0
	})
}
