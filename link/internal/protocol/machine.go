// Package protocol is one station of the link as a state machine. It takes bursts and the
// time, gives bursts, and does no I/O, so that a test can run hours of it in a second.
// docs/link-protocol.md describes it. Times count from any fixed moment, and never go back.
package protocol

import (
	"cmp"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/mac"
	"github.com/ofdmlink/ofdmlink/link/internal/rate"
	"github.com/ofdmlink/ofdmlink/link/internal/secure"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// Config is a station's settings, which the caller has checked. The public link.Config explains most.
type Config struct {
	Station, Peer string
	Key           []byte
	Readable      bool
	Duplex        bool
	DutyCycle     float64
	Lifetime      time.Duration
	Modes         []rate.Mode
	FixedBoost    bool
	// Random must be fit for cryptography.
	Random io.Reader
	Notify func(Event)
}

// Machine is one station. It is not safe for concurrent use.
type Machine struct {
	config Config
	keeper *secure.Keeper
	access *mac.Access
	pacer  *mac.Pacer
	rate   *rate.Control
	out    *lanes.Outbox
	in     lanes.Inbox

	session   *session // nil while searching
	greetings greetings
	turn      turn
	leaving   leaving
	overheard wire.Header // the latest of another session

	state   State
	problem error
	counts  Counts

	airUntil      time.Duration // when all bursts so far will have been sent
	wantedAt      time.Duration // since when there has been something to send, or Never
	interactiveAt time.Duration // when a small datagram of a quiet flow was last sent

	burst, bitmap []byte
	chunks        []wire.Chunk
}

// New returns a station that is searching for its peer.
func New(c Config) (*Machine, error) {
	var seed [16]byte
	if _, err := io.ReadFull(c.Random, seed[:]); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(binary.BigEndian.Uint64(seed[:]), binary.BigEndian.Uint64(seed[8:])))
	m := &Machine{
		config: c, keeper: secure.NewKeeper(c.Key, c.Readable, c.Random), rate: rate.NewControl(c.Modes, c.FixedBoost),
		out: lanes.NewOutbox(), wantedAt: mac.Never, interactiveAt: -mac.Never,
	}
	m.greetings.random = random
	short := c.Modes[rate.Sturdiest(c.Modes)].Air(rate.ShortBurst)
	m.access, m.pacer = mac.NewAccess(short, random), mac.NewPacer(c.DutyCycle, short)
	m.sizeQueues()
	return m, nil
}

// usualLifetime is long enough that, after an outage of 10 s, one of TCP's repeats is still there to go.
const usualLifetime = 6 * time.Second

// sizeQueues lets a few turns' worth wait: TCP sends a whole window when a turn brings its acknowledgements.
func (m *Machine) sizeQueues() {
	cycle := m.turnLimit(bulkTurn) + m.access.Round()
	m.out.Target, m.out.Interval = cycle*2/3, 3*cycle
	perCycle := m.rate.Speed() * cmp.Or(m.config.DutyCycle, 1) * cycle.Seconds()
	slowest := m.rate.Mode(m.rate.Sturdiest().Mode).Air(1500)
	slowest = time.Duration(float64(slowest) / cmp.Or(m.config.DutyCycle, 1))
	m.out.Lifetime = cmp.Or(m.config.Lifetime, max(usualLifetime, 4*slowest, 32*m.access.Turnaround()))
	m.out.Room, m.out.Limit = 1+int(1.25*perCycle), max(64<<10, int(1.6*perCycle))
}

// Stream is the stream of the present session, or of the next if there is none.
func (m *Machine) Stream() *lanes.Stream { return m.out.Stream() }

// StreamRoom is how many bytes may be written to the stream now.
func (m *Machine) StreamRoom() int { return max(max(m.out.Room, m.out.Limit/2)-m.Stream().Unsent(), 0) }

// WriteStream queues bytes on the present stream.
func (m *Machine) WriteStream(p []byte) { m.out.WriteStream(p) }

// HasRoom reports whether a datagram of this flow would join a short queue.
func (m *Machine) HasRoom(flow uint32) bool { return m.out.HasRoom(flow) }

// Queue takes a datagram. Only a droppable one may be dropped to keep the queues short.
func (m *Machine) Queue(now time.Duration, d lanes.Datagram, droppable bool) {
	m.out.Add(now, d, droppable)
}

// Inbox has the datagrams that have come.
func (m *Machine) Inbox() *lanes.Inbox { return &m.in }

// Sense tells that a burst is being received.
func (m *Machine) Sense(now time.Duration) { m.access.Sense(now) }

// Silent reports whether no burst is on its way, so that the radio should not be sending.
func (m *Machine) Silent(now time.Duration) bool { return !m.turn.open && now >= m.airUntil }

// Stop gives up all that is not acknowledged, and fails the stream with err.
func (m *Machine) Stop(err error) {
	m.Stream().Fail(err)
	m.out.Expire(mac.Never)
}
