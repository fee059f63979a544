package lanes_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ofdmlink/ofdmlink/link/internal/arq"
	"github.com/ofdmlink/ofdmlink/link/internal/lanes"
	"github.com/ofdmlink/ofdmlink/link/internal/wire"
)

// pipe joins an Outbox to an Inbox.
type pipe struct {
	*lanes.Outbox
	in     lanes.Inbox
	pieces arq.Queue[lanes.Piece]
	now    time.Duration
}

func newPipe() *pipe {
	p := &pipe{Outbox: lanes.NewOutbox()}
	p.Limit, p.Target, p.Interval, p.Lifetime = 1<<20, time.Second, time.Second, 30*time.Second
	return p
}

func (p *pipe) add(flow uint32, text string, size int) {
	p.Add(p.now, lanes.Datagram{Flow: flow, Data: []byte(text + strings.Repeat(" ", size)), Cumulative: strings.HasPrefix(text, "ack")}, true)
}

// burst sends one, and returns the datagrams that it completes.
func (p *pipe) burst(size int, arrives bool) (texts []string) {
	_, chunks, _ := wire.ParseBody(nil, p.Fill(p.now, make([]byte, wire.ReportLen), size, &p.pieces))
	for _, c := range chunks {
		if piece := p.pieces.Pop(); arrives && p.in.Put(c, nil) {
			p.Acknowledge(piece)
		} else {
			defer p.Lose(piece)
		}
	}
	for _, data, ok := p.in.Peek(); ok; _, data, ok = p.in.Peek() {
		texts = append(texts, strings.TrimSpace(string(data)))
		p.in.Pop()
	}
	return texts
}

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %q, not %q", got, want)
	}
}

func TestASmallDatagramOvertakesOneThatIsHalfSent(t *testing.T) {
	p := newPipe()
	p.add(1, "large", 10_000)
	p.add(1, "after it", 0)
	p.burst(1000, true)
	p.add(2, "key", 40)
	expect(t, p.burst(100, true), "key")
	expect(t, p.burst(10_000, true), "large", "after it")
}

func TestFlowsShareEqually(t *testing.T) {
	p := newPipe()
	for range 100 {
		p.add(1, "large", 1400)
		for range 7 {
			p.add(2, "small", 200)
		}
	}
	bytes := map[string]int{}
	for range 30 {
		for _, text := range p.burst(4096, true) {
			bytes[text] += map[string]int{"large": 1400, "small": 200}[text]
		}
	}
	if difference := bytes["large"] - bytes["small"]; max(difference, -difference) > 6000 {
		t.Error(bytes)
	}
}

func TestCumulativeDatagramsReplaceOnlyEachOther(t *testing.T) {
	p := newPipe()
	for _, text := range []string{"ack1", "ack2", "ack3", "data", "ack4", "ack5", "ack6"} {
		p.add(1, text, 0)
	}
	expect(t, p.burst(4096, true), "ack1", "ack3", "data", "ack6")
}

func TestAnExpiredDatagramHoldsNothingUp(t *testing.T) {
	p := newPipe()
	p.add(1, "old", 1000)
	p.burst(400, true)
	p.burst(400, false)
	p.now = time.Minute
	p.add(1, "new", 0)
	p.Expire(p.now)
	p.burst(4096, false)
	if expect(t, p.burst(4096, true), "new"); p.Expired != 1 || !p.Empty() {
		t.Errorf("%+v", p.Counts)
	}
}

func TestASkipCountsThoughAcknowledgedDatagramsExpireMeanwhile(t *testing.T) {
	p := newPipe()
	var late arq.Queue[lanes.Piece]
	p.add(1, "lost", 0)
	p.Fill(p.now, nil, 100, &late)
	late.Pop()
	p.now = time.Second
	p.add(1, "held", 0)
	p.now = 2 * time.Second
	var delivered bool
	p.Add(p.now, lanes.Datagram{Flow: 1, Data: []byte("young"), Done: func(ok bool) { delivered = ok }}, true)
	expect(t, p.burst(4096, true))

	p.Expire(p.Lifetime + time.Second/2)
	p.Fill(p.now, nil, 100, &late)
	p.Expire(p.Lifetime + 3*time.Second/2)
	if p.Acknowledge(late.Pop()); !delivered || p.Expired != 2 {
		t.Errorf("the young datagram is not confirmed: %+v", p.Counts)
	}
}

func TestOnlyAStandingQueueDrops(t *testing.T) {
	for backlog, drops := range map[int]bool{5: false, 30: true} {
		p := newPipe()
		for range backlog {
			p.add(1, "", 1000)
		}
		for range 50 {
			p.now += 100 * time.Millisecond
			p.add(1, "", 1000)
			p.burst(1013, true)
		}
		if (p.Dropped > 0) != drops || p.Dropped > 10 {
			t.Errorf("behind %d others, %d were dropped", backlog, p.Dropped)
		}
	}
}

func TestTheLongestQueuePaysForAnOverflow(t *testing.T) {
	p := newPipe()
	p.Limit = 5000
	p.add(2, "quiet", 0)
	for range 100 {
		p.add(1, "flood", 1000)
	}
	expect(t, p.burst(10_000, true), "quiet", "flood", "flood", "flood", "flood")
}
